// The choice of a measure of risk, or of what a limit is set on.

import { draft, valueAt } from "../draft/store.js";
import { choiceField } from "../forms/fields.js";

export const RISKS = {
  relative_cost_at_risk: "Cost-at-risk, above the mean",
  cost_at_risk: "Cost-at-risk",
  tail_cost_at_risk: "Tail cost-at-risk",
  conditional_cost_volatility: "Conditional cost volatility",
  relative_deficit_at_risk: "Deficit-at-risk, above the mean",
  deficit_at_risk: "Deficit-at-risk",
  conditional_budget_volatility: "Conditional budget volatility",
  debt_at_risk: "Debt-at-risk",
};
export const MEASURES = {
  ...RISKS,
  mean_charges: "Mean debt charges",
  mean_deficit: "Mean deficit",
  mean_debt: "Mean debt",
};

/** `initial` is the service's default, which is stored so that what is shown is what is sent. */
export function measureFields(
  path,
  { label = "Risk", choices = RISKS, initial, of, onScale = () => {} },
) {
  const holder = path.reduce((block, key) => (block[key] ??= {}), draft);
  holder.measure ??= initial;
  const { measure } = valueAt(path);
  const years = Array.from({ length: Math.min(draft.horizon_years, 100) }, (_, i) => [
    i + 1,
    `Year ${i + 1}`,
  ]);
  const spans = [
    ["last", "The last year"],
    ["worst", "The worst year"],
  ];
  if (!measure.includes("debt")) spans.push(["total", "All years together"]);
  const fitYear = (chosen) => {
    if (chosen.includes("volatility") || (chosen.includes("debt") && holder.year === "total"))
      delete holder.year;
  };
  return [
    choiceField([...path, "measure"], label, choices, { of, then: fitYear }),
    choiceField(
      [...path, "scale"],
      "Measured in",
      { amount: "Money", gdp: "Per cent of GDP" },
      { of, initial: "amount", then: onScale },
    ),
    !measure.includes("volatility") &&
      choiceField([...path, "year"], "Taken in", [...spans, ...years], { of, initial: "last" }),
  ];
}
