// Step 3: what can be issued.

import { announce, card, el, hint } from "../core/dom.js";
import { KINDS, money, RATE_TYPES, REPAYMENTS } from "../core/labels.js";
import { byYear, listOf, Mistyped, NUMBER, perCent, RATE, SHARE, TENOR } from "../core/numbers.js";
import { addEntry, removeEntry, renameInstrument } from "../draft/plans.js";
import { draft } from "../draft/store.js";
import { buttons, editButton } from "../forms/buttons.js";
import { choiceField, fold, group, idAt, row, textField } from "../forms/fields.js";
import { BY_YEAR } from "./assumptions.js";

const PAYMENTS = [1, 2, 4, 12].map((count) => [count, String(count)]);

export const moneyOf = ({ currency }) =>
  money({ currency: currency ?? draft.currency, unit: draft.unit });

/** The notation of a name that no other entry of the list has. */
export function uniqueName(list, index) {
  const read = (text) => {
    const isTaken = draft[list].some(({ name }, i) => i !== index && name === text.trim());
    if (isTaken) throw new Mistyped("Another has this name.");
    return text.trim();
  };
  return { read, write: String };
}

/** The terms that apply to it as it stands. */
function termsOf({ kind, repayment, rate_type = "fixed" }) {
  if (kind !== "loan") return [];
  return [
    "repayment",
    ...(["equal_principal", "annuity"].includes(repayment) ? ["grace", "payments_per_year"] : []),
    ...(repayment === "schedule" ? ["schedule"] : []),
    "rate_type",
    ...({ fixed: ["rate"], administered: ["rates"] }[rate_type] ?? []),
  ];
}

function sizes(instrument, i, of) {
  const at = (...keys) => ["instruments", i, ...keys];
  const amount = (path, label, hint) =>
    textField(path, label, byYear(NUMBER), { of, unit: moneyOf(instrument), hint });
  const impact = () =>
    ["usual_size", "slope"].filter((key) => instrument.price_impact?.[key] !== undefined);
  const check = () =>
    impact().length === 1 && "Give both the usual size and the rise in yield, or neither.";
  const isSet =
    instrument.cap !== undefined || instrument.floor !== undefined || impact().length > 0;
  return fold(
    `instrument-${i}`,
    ["Size and price impact", isSet && el("span.badge", "set"), el("span.unseen", ` (${of})`)],
    row(amount(at("floor"), "Least in a year", BY_YEAR), amount(at("cap"), "Most in a year")),
    group(
      at("price_impact"),
      "Price impact",
      row(
        amount(
          at("price_impact", "usual_size"),
          "Usual size in a year",
          "A bill counts each time that it is rolled over.",
        ),
        textField(at("price_impact", "slope"), "Rise in yield at twice that size", perCent(0, 49), {
          of,
          unit: "% points",
        }),
        textField(at("price_impact", "growth"), "Growth of the usual size", RATE, {
          of,
          unit: "% a year",
        }),
      ),
      { label: `Price impact (${of})`, check },
    ),
  );
}

function instrumentRow(instrument, i) {
  const at = (...keys) => ["instruments", i, ...keys];
  const of = `instrument ${i + 1}`;
  const prune = () => {
    for (const name of Object.keys(terms))
      if (!termsOf(instrument).includes(name)) delete instrument[name];
  };
  const terms = {
    repayment: () =>
      choiceField(at("repayment"), "Repayment", REPAYMENTS, { of, required: true, then: prune }),
    grace: () => textField(at("grace"), "Grace period", TENOR, { of, hint: "As 5Y." }),
    payments_per_year: () =>
      choiceField(at("payments_per_year"), "Payments a year", PAYMENTS, { of, initial: 2 }),
    schedule: () =>
      textField(at("schedule"), "Repaid in each year", listOf(SHARE), {
        of,
        unit: "%",
        required: true,
        hint: "As 0; 50; 50.",
      }),
    rate_type: () =>
      choiceField(at("rate_type"), "Type of rate", RATE_TYPES, {
        of,
        initial: "fixed",
        then: prune,
      }),
    rate: () =>
      textField(at("rate"), "Lender’s rate", RATE, {
        of,
        unit: "%",
        hint: "If blank, the market’s plus the spread.",
      }),
    rates: () =>
      textField(at("rates"), "Lender’s rates", byYear(RATE), {
        of,
        unit: "%",
        required: true,
        hint: BY_YEAR,
      }),
  };
  const remove = () => {
    removeEntry("instruments", i);
    announce(`${instrument.name} was removed, with its weights.`);
    return "add-instrument";
  };
  const { foreign } = draft.page.book;
  const isLoan = instrument.kind === "loan";
  const node = group(["instruments", i], `Instrument ${i + 1}`, [
    el(
      "div.line",
      textField(at("name"), "Name", uniqueName("instruments", i), {
        of,
        required: true,
        store: (name) => renameInstrument(i, name),
      }),
      choiceField(at("kind"), "Kind", KINDS, { of, then: prune }),
      textField(at("tenor"), "Tenor", TENOR, { of, required: true }),
      textField(at("spread"), "Spread", RATE, { of, unit: "%" }),
      foreign.length > 0 &&
        choiceField(
          at("currency"),
          "Currency",
          foreign.map((code) => [code, code]),
          { of, none: draft.currency, then() {} },
        ),
      draft.instruments.length > 1 && editButton("Remove", remove, { style: "link", of }),
    ),
    isLoan && row(termsOf(instrument).map((name) => terms[name]())),
    sizes(instrument, i, of),
  ]);
  node.classList.add("instrument");
  return node;
}

export function instrumentsStep() {
  const add = () =>
    idAt(["instruments", addEntry("instruments", { name: "new", kind: "fixed" }), "name"]);
  return card(
    "What can be issued",
    hint("Write a tenor as 3M or 10Y. The spread is paid over the model’s curve."),
    group(["instruments"], el("span.unseen", "Instruments"), draft.instruments.map(instrumentRow), {
      label: "Instruments",
    }),
    buttons(editButton("Add an instrument", add, { id: "add-instrument" })),
  );
}
