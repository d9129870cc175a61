// The columns of a file of an unknown layout, starting from the service's suggestion.

import { el, hint } from "../core/dom.js";
import { KINDS, RATE_TYPES, REPAYMENTS } from "../core/labels.js";
import { TEXT } from "../core/numbers.js";
import { valueAt } from "../draft/store.js";
import { choiceField, group, row, textField } from "../forms/fields.js";

const COLUMNS = {
  name: "Name",
  kind: "Kind",
  amount: "Amount",
  uplift: "Uplift to add",
  own_holdings: "Own holdings to deduct",
  maturity: "Maturity",
  coupon: "Coupon or rate",
  spread: "Spread",
  currency: "Currency of the line",
  exchange_rate: "Exchange rate",
  rate_type: "Type of rate",
  repayment: "Repayment",
  payments_per_year: "Payments a year",
  first_repayment: "First repayment",
  as_of: "Date of the list",
};
const ROW_KINDS = { ...KINDS, instalment: "Instalment of a loan", cash: "Cash" };
const AMOUNTS_IN = {
  home_currency: "The home currency, converted already",
  own_currency: "Each line’s own currency",
};
const MEANINGS = { kinds: ROW_KINDS, rate_types: RATE_TYPES, repayments: REPAYMENTS };

export function mappingEditor(path) {
  const mapping = valueAt(path);
  const column = (name) =>
    textField([...path, "columns", name], COLUMNS[name] ?? name, TEXT, {
      of: "column",
      required: ["amount", "maturity"].includes(name),
    });
  const words = Object.entries(MEANINGS).flatMap(([field, choices]) =>
    Object.keys(mapping[field] ?? {}).map((word) =>
      choiceField([...path, field, word], `“${word}” means`, choices, {
        required: true,
        blank: null,
      }),
    ),
  );
  return group(path, "The file’s columns", [
    hint(
      "Give the heading of the column that holds each of these. Leave blank those that it lacks.",
    ),
    row(Object.keys({ ...COLUMNS, ...mapping.columns }).map(column)),
    el("hr"),
    row(
      choiceField([...path, "kind"], "Kind of every row", ROW_KINDS, {
        none: "As its column says",
      }),
      choiceField([...path, "repayment"], "Loans are repaid by", REPAYMENTS, {
        none: "As their column says",
      }),
      choiceField([...path, "amounts_in"], "Foreign amounts are in", AMOUNTS_IN, {
        none: "As the heading says, or else their own",
      }),
      words,
    ),
  ]);
}
