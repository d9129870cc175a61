// The sweep's options: which assumptions to vary, and over what range.

import { card, el, hint } from "../core/dom.js";
import { money } from "../core/labels.js";
import { listOf, NUMBER, RATE, WHOLE } from "../core/numbers.js";
import { draft, replaceAt, valueAt } from "../draft/store.js";
import { choiceField, row, textField } from "../forms/fields.js";
import { listField } from "../forms/lists.js";
import { measureFields } from "./measure.js";
import { budgetScale } from "./shocks.js";

/** Each as its field, its name, its notation and its unit. */
function offered() {
  const { fiscal, inflation, curve, stress } = draft.model;
  return [
    fiscal.plan !== null && ["model.fiscal.plan", "The budget balance", ...budgetScale()],
    fiscal.plan !== null && ["model.fiscal.plan+", "Added to the yearly balance", ...budgetScale()],
    draft.gdp && ["model.cycle.means+", "Added to growth", RATE, "% points a quarter"],
    curve.long_run && ["model.curve.long_run.rates+", "Added to long-run rates", RATE, "% points"],
    ["model.fiscal.volatility", "Volatility of a quarter’s balance", ...budgetScale()],
    inflation && ["model.inflation.mean", "Long-run inflation, in logs", RATE, "%"],
    inflation && ["model.inflation.premium", "Inflation risk premium", RATE, "%"],
    ...(curve.long_run?.tenors ?? []).map((tenor, i) => [
      `model.curve.long_run.rates[${i}]`,
      `Long-run ${tenor} rate`,
      RATE,
      "%",
    ]),
    stress && ["model.stress.probability", "Yearly chance of a crisis", RATE, "%"],
    draft.gdp && ["gdp", "Nominal GDP", NUMBER, money(draft)],
    ...draft.instruments.map(({ name }) => [
      `instruments[${name}].spread`,
      `Spread of ${name}`,
      RATE,
      "%",
    ]),
  ].filter(Boolean);
}

function swept(path, of) {
  const { field, values } = valueAt(path);
  const [, , notation = NUMBER, unit = field && "as in a request"] =
    offered().find(([each]) => each === field) ?? [];
  const restart = (chosen) => replaceAt(path, { field: chosen });
  const figure = (key, label, as) =>
    textField([...path, key], label, as, { of, unit, required: true });
  return row(
    choiceField(
      [...path, "field"],
      "Vary",
      offered().map(([each, name]) => [each, name]),
      { of, required: true, then: restart },
    ),
    values
      ? figure("values", "Values", listOf(notation))
      : [
          figure("low", "From", notation),
          figure("high", "To", notation),
          textField([...path, "steps"], "Steps", WHOLE, { of, placeholder: "5" }),
        ],
  );
}

export function sweepForm() {
  return card(
    "The sensitivity analysis",
    row(measureFields(["sweep", "risk"], { initial: "relative_cost_at_risk" })),
    el("h3", "What to vary"),
    hint(
      "With none of your own, the budget balance, growth and long-run rates are each moved by a " +
        "point either way, and the model’s other main parameters by a fifth.",
    ),
    listField(["sweep", "fields"], "range", { fields: swept, create: () => ({}), first: "field" }),
  );
}
