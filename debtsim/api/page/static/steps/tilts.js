// How a strategy's weights respond to the economy.

import { el, hint } from "../core/dom.js";
import { money } from "../core/labels.js";
import { NUMBER, perCent } from "../core/numbers.js";
import { draft, valueAt } from "../draft/store.js";
import { choiceField, group, textField } from "../forms/fields.js";
import { listField } from "../forms/lists.js";

export const SIGNALS = {
  slope: "The curve’s slope",
  level: "The ten-year rate",
  recession: "The chance of recession",
  deficit_to_gdp: "The deficit over GDP",
};

function fields(path, of) {
  // Only a request made elsewhere can follow the deficit as an amount.
  const isAmount = valueAt(path).signal === "deficit";
  const [notation, unit] = isAmount ? [NUMBER, money(draft)] : [perCent(), "%"];
  const restart = () =>
    Object.assign(valueAt(path), { around: undefined, reach: undefined, shifts: {} });
  const shift = ({ name }) =>
    textField([...path, "shifts", name], name, NUMBER, { of: `shift in ${of}` });
  return [
    choiceField([...path, "signal"], "The weights follow", SIGNALS, { of, then: restart }),
    textField([...path, "around"], "They are as given at", notation, { of, unit, required: true }),
    textField([...path, "reach"], "Most that counts either way", notation, { of, unit }),
    group([...path, "shifts"], "Shifts", [
      hint(
        isAmount
          ? `Fractions of weight for each ${unit}.`
          : "Points of weight for each point that it rises.",
        " They add up to 0.",
      ),
      el("div.shares", draft.instruments.map(shift)),
    ]),
  ];
}

export function tilts(path, within) {
  return listField(path, "response", {
    fields,
    create: () => ({ signal: "slope", shifts: {} }),
    first: "signal",
    within,
  });
}
