// The frontier's options: its risk, and what a strategy must keep to.

import { card, el, hint } from "../core/dom.js";
import { INDICATORS } from "../core/labels.js";
import { NUMBER, percent, SHARE, sum, WHOLE } from "../core/numbers.js";
import { draft, save, valueAt } from "../draft/store.js";
import { choiceField, fold, group, row, textField } from "../forms/fields.js";
import { RULES } from "../steps/strategies.js";
import { SIGNALS } from "../steps/tilts.js";
import { measureFields } from "./measure.js";

const CONSTRAINTS = ["frontier", "constraints"];
const WEIGHTS = [...CONSTRAINTS, "weights"];

function range(path, name, notation, unit) {
  const end = (key, label) => textField([...path, key], label, notation, { of: name, unit });
  return group(path, name, el("div.pair", end("min", "At least"), end("max", "At most")));
}

function indicator([key, name]) {
  const isTime = key.endsWith("_years");
  return range([...CONSTRAINTS, key], name, isTime ? NUMBER : SHARE, isTime ? "years" : "%");
}

function tilt([signal, words]) {
  const onchange = ({ target }) => {
    const others = (draft.frontier.tilts ?? []).filter((each) => each !== signal);
    draft.frontier.tilts = target.checked ? [...others, signal] : others;
    save();
  };
  return el(
    "label",
    el("input", { type: "checkbox", checked: draft.frontier.tilts?.includes(signal), onchange }),
    words,
  );
}

function impossibleBounds() {
  const total = (side, loosest) =>
    sum(draft.instruments.map(({ name }) => valueAt([...WEIGHTS, name, side]) ?? loosest));
  if (total("min", 0) > 1 + 1e-9)
    return `The least weights add up to ${percent(total("min", 0))}, which is over 100%.`;
  return (
    total("max", 1) < 1 - 1e-9 && `The greatest weights add up to only ${percent(total("max", 1))}.`
  );
}

export function frontierForm() {
  const risk = measureFields(["frontier", "risk"], { initial: "relative_cost_at_risk" });
  const { stock_shares, issuance_shares } = RULES;
  const forgetGrowth = () => delete draft.frontier.debt_growth;
  const bounds = draft.instruments.map(({ name }) => range([...WEIGHTS, name], name, SHARE, "%"));
  const isBounded = Object.values(draft.frontier.constraints?.weights ?? {}).some(
    (each) => Object.keys(each).length,
  );
  return card(
    "The frontier",
    row(risk, textField(["frontier", "points"], "Points", WHOLE, { placeholder: "15" })),
    group(CONSTRAINTS, "Constraints", [
      hint("On the whole debt, as a mean over paths. Leave blank those that you do not need."),
      row(
        Object.entries(INDICATORS).map(indicator),
        textField([...CONSTRAINTS, "from_year"], "They hold from the end of year", WHOLE, {
          hint: "If blank, only at the horizon.",
        }),
      ),
      fold(
        "frontier-bounds",
        ["Bounds on each instrument’s weight", isBounded && el("span.badge", "set")],
        row(
          choiceField(
            ["frontier", "rule"],
            "Weights are shares of",
            { stock_shares, issuance_shares },
            { initial: "stock_shares", then: forgetGrowth },
          ),
        ),
        group(WEIGHTS, "Weights", row(bounds), { check: impossibleBounds }),
      ),
    ]),
    fold(
      "frontier-tilts",
      [
        "Strategies that respond to the economy",
        draft.frontier.tilts?.length > 0 && el("span.badge", "set"),
      ],
      group(
        ["frontier", "tilts"],
        "Let the weights follow",
        el("div.picks", Object.entries(SIGNALS).map(tilt)),
      ),
    ),
  );
}
