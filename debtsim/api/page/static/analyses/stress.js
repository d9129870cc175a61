// The stress test's options: named scenarios, and limits to find the breaking shock of.

import { card, el, hint } from "../core/dom.js";
import { money } from "../core/labels.js";
import { NUMBER, perCent, TEXT } from "../core/numbers.js";
import { draft, setAt, valueAt } from "../draft/store.js";
import { row, textField } from "../forms/fields.js";
import { listField } from "../forms/lists.js";
import { measureFields, MEASURES } from "./measure.js";
import { newShock, shockFields } from "./shocks.js";

export function shockList(path, within) {
  return listField(path, "shock", {
    fields: (at, of) => row(shockFields(at, of)),
    create: newShock,
    first: "kind",
    within,
  });
}

function scenario(path, of) {
  return [
    row(textField([...path, "name"], "Name", TEXT, { of, required: true })),
    shockList([...path, "shocks"], of),
  ];
}

function limit(path, of) {
  const value = [...path, "limit", "value"];
  const options = {
    label: "Limit on",
    choices: MEASURES,
    initial: "cost_at_risk",
    of,
    onScale: () => setAt(value, undefined),
  };
  const measure = measureFields([...path, "limit"], options);
  const [notation, unit] =
    valueAt(path).limit.scale === "gdp"
      ? [perCent(-1000, 1000), "% of GDP"]
      : [NUMBER, money(draft)];
  return [
    row(measure, textField(value, "Broken at", notation, { of, unit, required: true })),
    row(shockFields([...path, "shock"], of, "The largest to try.")),
  ];
}

export function stressForm() {
  return card(
    "The stress test",
    row(measureFields(["stress_test", "risk"], { initial: "cost_at_risk" })),
    el("h3", "Scenarios"),
    hint(
      "With none of your own, a standard set is tried, both today and once the strategies have " +
        "taken effect. A shock that starts today finds the same debt under all of them.",
    ),
    listField(["stress_test", "scenarios"], "scenario", {
      fields: scenario,
      create: () => ({ shocks: [newShock()] }),
      first: "name",
    }),
    el("hr"),
    el("h3", "Reverse stress"),
    hint("Finds the smallest shock that breaks a limit."),
    listField(["stress_test", "reverse"], "limit", {
      fields: limit,
      create: () => ({ shock: newShock() }),
      first: ["limit", "measure"],
    }),
  );
}
