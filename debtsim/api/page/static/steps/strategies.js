// Step 4: the strategies to compare.

import { announce, el, hint } from "../core/dom.js";
import { money } from "../core/labels.js";
import { byYear, inYear, NUMBER, RATE, SHARE, sum } from "../core/numbers.js";
import { addEntry, removeEntry, renameStrategy } from "../draft/plans.js";
import { draft, forgetTyped } from "../draft/store.js";
import { buttons, editButton } from "../forms/buttons.js";
import { choiceField, fold, group, idAt, live, row, textField } from "../forms/fields.js";
import { moneyOf, uniqueName } from "./instruments.js";
import { operations } from "./operations.js";
import { tilts } from "./tilts.js";

export const RULES = {
  stock_shares: "The stock of debt",
  issuance_shares: "Gross issuance",
  auction_sizes: "What auctions leave",
};
const TOLERANCE = 1e-6;

function yearlyTotals(weights) {
  const values = Object.values(weights);
  const years = Math.max(1, ...values.map((value) => [value].flat().length));
  return Array.from({ length: years }, (_, year) =>
    sum(values.map((value) => inYear(value, year))),
  );
}

const written = (total) => `${Number((total * 100).toFixed(4))}%`;

function wrongTotal({ weights }) {
  const totals = yearlyTotals(weights);
  const year = totals.findIndex((total) => Math.abs(total - 1) > TOLERANCE);
  if (year < 0) return null;
  return `They add up to ${written(totals[year])}${totals.length > 1 ? ` in year ${year + 1}` : ""}, not 100%.`;
}

function scaleToWhole({ weights }) {
  const totals = yearlyTotals(weights);
  if (totals.includes(0)) throw new Error("enter some weights first");
  for (const [name, weight] of Object.entries(weights)) {
    const scaled = totals.map((total, year) => Number((inYear(weight, year) / total).toFixed(8)));
    weights[name] = scaled.length > 1 ? scaled : scaled[0];
  }
}

/** Shares of the stock compare only under one growth of the debt, so a new strategy takes it. */
function sharedGrowth(own) {
  const others = draft.strategies.filter((each) => each !== own && each.rule === "stock_shares");
  const { debt_growth } = others.find(({ name }) => name === draft.baseline) ?? others[0] ?? {};
  return debt_growth ? { debt_growth } : {};
}

function strategyCard(strategy, i) {
  const at = (...keys) => ["strategies", i, ...keys];
  const of = `strategy ${i + 1}`;
  const prune = (rule) => {
    if (rule !== "auction_sizes") delete strategy.amounts;
    delete strategy.debt_growth;
    if (rule === "stock_shares") Object.assign(strategy, sharedGrowth(strategy));
  };
  const copy = () => idAt(["strategies", addEntry("strategies", strategy), "name"]);
  const remove = () => {
    removeEntry("strategies", i);
    announce(`${strategy.name} was removed.`);
    return "add-strategy";
  };
  const scale = () => {
    scaleToWhole(strategy);
    forgetTyped(at("weights"));
  };
  const weight = ({ name }) =>
    textField(at("weights", name), name, byYear(SHARE), { of: `weight in ${of}` });
  const size = (each) =>
    textField(at("amounts", each.name), each.name, byYear(NUMBER), {
      of: `auctions in ${of}`,
      unit: each.currency && moneyOf(each),
    });
  const total = el(
    "p.total",
    el(
      "span",
      "Total ",
      live(() => [...new Set(yearlyTotals(strategy.weights).map(written))].join("; ")),
    ),
    editButton("Scale to 100%", scale, { style: "link", of, id: `scale-${i}` }),
  );
  const isSet = strategy.cash_buffer || strategy.operations?.length > 0;
  const node = group(["strategies", i], `Strategy ${i + 1}`, [
    textField(at("name"), "Name", uniqueName("strategies", i), {
      of,
      required: true,
      store: (name) => renameStrategy(i, name),
    }),
    choiceField(at("rule"), "Weights are shares of", RULES, { of, then: prune }),
    group(at("weights"), "Weights, %", [el("div.shares", draft.instruments.map(weight)), total], {
      label: `Weights (${of})`,
      check: () => wrongTotal(strategy),
    }),
    strategy.rule === "auction_sizes" &&
      group(
        at("amounts"),
        `Auctions in a year, ${money(draft)}`,
        el("div.shares", draft.instruments.map(size)),
        { label: `Auctions (${of})` },
      ),
    strategy.rule === "stock_shares" &&
      textField(at("debt_growth"), "Growth of the debt", RATE, { of, unit: "% a year" }),
    fold(
      `strategy-${i}`,
      ["Cash and buybacks", isSet && el("span.badge", "set"), el("span.unseen", ` (${of})`)],
      textField(at("cash_buffer"), "Cash to hold", byYear(NUMBER), { of, unit: money(draft) }),
      operations(at("operations"), of),
    ),
    fold(
      `strategy-${i}-tilts`,
      [
        "Responses to the economy",
        strategy.tilts?.length > 0 && el("span.badge", "set"),
        el("span.unseen", ` (${of})`),
      ],
      tilts(at("tilts"), of),
    ),
    buttons(
      editButton("Copy", copy, { of }),
      draft.strategies.length > 1 && editButton("Remove", remove, { of }),
    ),
  ]);
  node.classList.add("card", "strategy");
  return node;
}

export function strategiesStep() {
  const add = () =>
    idAt([
      "strategies",
      addEntry("strategies", { name: "new", rule: "stock_shares", weights: {}, ...sharedGrowth() }),
      "name",
    ]);
  return [
    hint(
      "The same weights give a much longer debt as shares of issuance than as shares of the stock, " +
        "since short debt is issued again and again. For weights that change by year, write 40; 35; 30. The last repeats.",
    ),
    el("div.strategies", draft.strategies.map(strategyCard)),
    buttons(editButton("Add a strategy", add, { id: "add-strategy" })),
  ];
}

export function baselineField() {
  const names = draft.strategies.map(({ name }) => [name, name]);
  return row(
    choiceField(["baseline"], "Compare the others with", names, {
      initial: draft.strategies[0].name,
    }),
  );
}
