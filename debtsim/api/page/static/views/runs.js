// Past runs, the newest first.

import { get } from "../core/api.js";
import { el, heading, hint, table } from "../core/dom.js";
import { capital, moment, RUN_KINDS } from "../core/labels.js";
import { redraw } from "../core/router.js";
import { buttons } from "../forms/buttons.js";

const STATUSES = ["queued", "running", "succeeded", "failed", "cancelled"];
const PAGE = 25;

export const kindOf = ({ kind }) => RUN_KINDS[kind] ?? capital(kind);
export const badgeOf = ({ status }) => el(`span.badge.${status}`, capital(status));

export function titleOf(run) {
  const title = run.label ?? run.schedule ?? kindOf(run);
  return run.scenario ? `${title}: ${run.scenario}` : title;
}

function addressWith(query, changes) {
  const entries = Object.entries({ ...Object.fromEntries(query), ...changes });
  return `#/runs?${new URLSearchParams(entries.filter(([, value]) => value))}`;
}

function filter(query, name, label, choices) {
  const onchange = () => {
    history.replaceState(null, "", addressWith(query, { [name]: select.value, cursor: null }));
    redraw();
  };
  const options = [["", "All"], ...choices].map(([value, words]) =>
    el("option", { value, selected: value === query.get(name) }, words),
  );
  const select = el("select", { id: `filter-${name}`, onchange }, options);
  return el("div.field", el("label", { for: select.id }, label), select);
}

function cells(run) {
  const portfolio = run.inputs.find(({ kind }) => kind === "portfolio");
  const link = el("a", { href: `#/runs/${run.id}` }, titleOf(run));
  return [
    link,
    badgeOf(run),
    moment(run.created_at),
    kindOf(run),
    portfolio?.name ?? "–",
    run.owner,
  ];
}

export async function runsView(query) {
  const { schedule, status, kind, cursor } = Object.fromEntries(query);
  const { items, next } = await get("v1/runs", { schedule, status, kind, cursor, limit: PAGE });
  const headings = ["Run", "Status", "Submitted", "Kind", "Portfolio", "By"];
  return [
    heading(schedule ? `Runs of the schedule ${schedule}` : "Runs"),
    el(
      "section.card",
      el(
        "div.fields",
        filter(query, "kind", "Kind", Object.entries(RUN_KINDS)),
        filter(
          query,
          "status",
          "Status",
          STATUSES.map((each) => [each, capital(each)]),
        ),
      ),
      items.length
        ? table("The newest first", headings, items.map(cells), Infinity)
        : hint("There are no such runs yet."),
      buttons(
        cursor && el("a", { href: addressWith(query, { cursor: null }) }, "Newest runs"),
        next && el("a", { href: addressWith(query, { cursor: next }) }, "Older runs"),
      ),
    ),
  ];
}
