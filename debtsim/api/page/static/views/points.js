// A frontier's points, each of which can join the draft's strategies.

import { announce, card, el, hint, table } from "../core/dom.js";
import { inYear, percent } from "../core/numbers.js";
import { addEntry } from "../draft/plans.js";
import { draft, save } from "../draft/store.js";
import { button } from "../forms/buttons.js";

const MOST_WEIGHTS = 4;

function largest({ weights }) {
  const shares = Object.entries(weights).map(([name, weight]) => [name, inYear(weight, 0)]);
  const kept = shares.filter(([, share]) => share >= 0.005).sort(([, a], [, b]) => b - a);
  return el(
    "span.wraps",
    kept
      .slice(0, MOST_WEIGHTS)
      .map(([name, share]) => `${name} ${percent(share, 0)}`)
      .join(", "),
  );
}

/** `figures` is the report's table of them. `reopen` makes sure that the draft is this run's. */
export function pointsOf(points, figures, reopen) {
  function adder({ name, strategy }) {
    const add = async () => {
      if (!(await reopen())) return;
      const added = draft.strategies[addEntry("strategies", strategy)];
      draft.page.analysis = "simulation";
      save();
      const link = el(
        "a",
        { href: "#/new/strategies" },
        "Added: see it",
        el("span.unseen", ` (${added.name})`),
      );
      node.replaceWith(link);
      link.focus();
      announce(`${added.name} is now one of your strategies.`);
    };
    const node = button("Add as a strategy", add, { style: "link", of: `(${name})` });
    return node;
  }

  const valued = ({ name }) => figures?.rows.find(([first]) => first === name).slice(1) ?? [];
  const headings = [
    "Point",
    "Largest weights",
    ...(figures?.headings.slice(1) ?? []),
    el("span.unseen", "Action"),
  ];
  const cells = (point) => [
    point.name,
    largest(point.strategy),
    ...valued(point),
    adder(point),
  ];
  return card(
    "The points",
    hint("Add one to your strategies, to edit it or to compare it in full."),
    table("From the safest to the cheapest", headings, points.map(cells), 2),
  );
}

export const isTableOf = (points, { rows }) => points.every(({ name }, i) => rows[i]?.[0] === name);
