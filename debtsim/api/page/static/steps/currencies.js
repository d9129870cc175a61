// The foreign currencies of the debt.

import { card, hint } from "../core/dom.js";
import { byYear, GROWTH, perCent, RATE } from "../core/numbers.js";
import { draft, setAt, valueAt } from "../draft/store.js";
import { group, row, textField } from "../forms/fields.js";

const flat = () => ({
  curve: { kind: "path", tenors: ["1Y"], zero_rates: [[null]] },
  exchange_rate: {},
});

function currency(code) {
  const path = ["model", "currencies", code];
  if (!valueAt(path)) setAt(path, flat());
  const { zero_rates } = valueAt(path).curve;
  const field = (name, label, notation, options) =>
    textField([...path, "exchange_rate", name], label, notation, {
      of: code,
      unit: "% a year",
      ...options,
    });
  return group(
    path,
    code,
    row(
      zero_rates?.flat().length === 1 &&
        textField([...path, "curve", "zero_rates", 0, 0], "Borrowing rate", GROWTH, {
          of: code,
          unit: "% a year",
          required: true,
          hint: "What this government pays. It is held for all tenors and years.",
        }),
      textField([...path, "reference_rate"], "Reference rate", RATE, {
        of: code,
        unit: "% a year",
        blank: null,
        hint: "Today’s market rate, such as SOFR, over which floating debt pays its spread.",
      }),
      field("volatility", "Volatility of the exchange rate", perCent(0, 99), { required: true }),
      field("drift", `Depreciation of ${draft.currency}`, byYear(RATE), {
        blank: null,
        hint: "If blank, the gap between interest rates.",
      }),
      field("recession_impact", "Further depreciation in a recession", RATE, { blank: 0 }),
      draft.page.book.foreign.length > 1 &&
        field("common_correlation", "Correlation with a common shock", perCent(), {
          unit: "%",
          blank: 0,
          hint: "For two rates that correlate by 64%, give each 80%.",
        }),
    ),
  );
}

export function currencies() {
  const { foreign } = draft.page.book;
  return (
    foreign.length > 0 &&
    card(
      "Foreign currencies",
      hint("Today’s exchange rates are the portfolio’s."),
      foreign.map(currency),
    )
  );
}
