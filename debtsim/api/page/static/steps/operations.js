// A strategy's buybacks and switches.

import { NUMBER, RATE, TEXT } from "../core/numbers.js";
import { draft } from "../draft/store.js";
import { choiceField, textField } from "../forms/fields.js";
import { listField } from "../forms/lists.js";

function fields(path, of) {
  const instruments = draft.instruments.map(({ name }) => [name, name]);
  return [
    textField([...path, "security"], "Name of the security", TEXT, { of, required: true }),
    textField([...path, "amount"], "Principal", NUMBER, {
      of,
      required: true,
      unit: `${draft.unit} of its currency`,
    }),
    textField([...path, "date"], "Date", TEXT, { of, required: true, type: "date" }),
    textField([...path, "spread"], "Its yield over the curve", RATE, { of, unit: "%" }),
    choiceField([...path, "into"], "Paid for with", instruments, { of, none: "Cash" }),
  ];
}

export function operations(path, within) {
  return listField(path, "buyback", { fields, create: () => ({}), first: "security", within });
}
