// What is laid over the model's paths in every run: the stress regime, and shocks.

import { budgetScale } from "../analyses/shocks.js";
import { shockList } from "../analyses/stress.js";
import { card, el, hint } from "../core/dom.js";
import { NUMBER, perCent } from "../core/numbers.js";
import { draft, replaceAt, valueAt } from "../draft/store.js";
import { buttons, editButton } from "../forms/buttons.js";
import { begin, group, row, textField } from "../forms/fields.js";

const PATH = ["model", "stress"];

function regime() {
  if (!valueAt(PATH)) {
    return buttons(
      editButton("Add a rare crisis", () => begin(PATH, {}, "probability"), { id: "crisis" }),
    );
  }
  const remove = () => replaceAt(PATH, null);
  const field = (key, label, notation, unit, options) =>
    textField([...PATH, key], label, notation, { unit, blank: 0, ...options });
  const rise = (key, label, of) => field(key, label, perCent(-49, 49), "% points", { of });
  const spreads = Object.keys(valueAt(PATH).spreads ?? {});
  return group(PATH, "A rare crisis", [
    row(
      field("probability", "Chance that it begins", perCent(0, 99), "% a year", { required: true }),
      field("duration_quarters", "Average length", NUMBER, "quarters", { required: true }),
      rise("short_rate", "Short rates rise by"),
      rise("long_rate", "Long rates rise by"),
      rise("spread", "New debt pays a further"),
      spreads.map((name) =>
        textField([...PATH, "spreads", name], `And ${name} a further`, perCent(-49, 49), {
          unit: "% points",
          blank: 0,
        }),
      ),
      field("deficit", "The yearly deficit grows by", ...budgetScale()),
      draft.page.book.foreign.length > 0 &&
        field("depreciation", "Foreign currency rises by", perCent(-99, 499), "%"),
    ),
    buttons(editButton("Remove the crisis", remove, { style: "link", id: "crisis" })),
  ]);
}

export function crisis() {
  return card(
    "Bad times",
    hint("Optional. A crisis comes at random on some paths, and a shock falls on all of them."),
    el("div", regime(), shockList(["shocks"])),
  );
}
