// The fields of one shock.

import { money } from "../core/labels.js";
import { NUMBER, perCent, WHOLE } from "../core/numbers.js";
import { draft, replaceAt, valueAt } from "../draft/store.js";
import { choiceField, textField } from "../forms/fields.js";

const POINTS = [perCent(-49, 49), "% points"];
const QUARTERS = [WHOLE, "quarters"];

/** The notation and the unit of a figure on the scale of the budget. */
export const budgetScale = () =>
  draft.model.fiscal.scale === "gdp" ? [perCent(-49, 49), "% of GDP"] : [NUMBER, money(draft)];

// For each kind: its name, and the label, notation and unit of its size.
const kinds = () => ({
  parallel: ["All rates rise", "Rise", ...POINTS],
  twist: ["The curve steepens", "Ten years less three months", ...POINTS],
  spread: ["New debt pays more", "Added spread", ...POINTS],
  recession: ["A recession", "Length", ...QUARTERS],
  deficit: ["A larger deficit", "Added each year", ...budgetScale()],
  inflation: ["Higher inflation", "Rise", ...POINTS],
  depreciation: ["Foreign currency costs more", "Rise", perCent(-99, 499), "%"],
  closed_market: ["A market closes", "Length", ...QUARTERS],
});

export const newShock = () => ({ kind: "parallel" });

export function shockFields(path, of, sizeHint) {
  const { kind, currency } = valueAt(path);
  const [, label, notation, unit] = kinds()[kind];
  const at = (key) => [...path, key];
  const instruments = draft.instruments.map(({ name }) => [name, name]);
  // A size means something else under another kind.
  const restart = (chosen) => replaceAt(path, { kind: chosen });
  const currencies = draft.page.book.foreign.map((code) => [code, code]);
  const hasCurrency =
    ["parallel", "twist", "depreciation"].includes(kind) && (currency || currencies.length > 0);
  return [
    choiceField(
      at("kind"),
      "Shock",
      Object.entries(kinds()).map(([key, [name]]) => [key, name]),
      { of, then: restart },
    ),
    textField(at("size"), label, notation, { of, unit, required: true, hint: sizeHint }),
    textField(at("start"), "Starts after", NUMBER, { of, unit: "years", placeholder: "0" }),
    notation !== WHOLE &&
      textField(at("years"), "Lasts", NUMBER, { of, unit: "years", placeholder: "For good" }),
    hasCurrency &&
      choiceField(at("currency"), "Currency", currencies, {
        of,
        none: kind === "depreciation" ? "All" : draft.currency,
      }),
    kind === "spread" &&
      choiceField(at("instrument"), "Instrument", instruments, { of, none: "All" }),
    kind === "closed_market" && [
      choiceField(at("instrument"), "Instrument", instruments, { of, required: true }),
      choiceField(at("instead"), "Issued in its place", instruments, {
        of,
        none: "The strategy’s others",
      }),
    ],
  ];
}
