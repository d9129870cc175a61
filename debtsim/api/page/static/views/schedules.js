// The schedules, with a way to their runs.

import { getAll } from "../core/api.js";
import { el, heading, hint, table } from "../core/dom.js";
import { moment, RUN_KINDS } from "../core/labels.js";
import { kindOf } from "./runs.js";

const DAYS = { "*": "Every day", "MON-FRI": "Weekdays", "1-5": "Weekdays" };

/** The commonest lines in words, and any other as it was given. */
function timing(cron) {
  const [, minute, hour, date, days] = cron.match(/^(\d+) (\d+) (\d+|\*) \* (\S+)$/) ?? [];
  const when = date === "*" ? DAYS[days.toUpperCase()] : days === "*" && `Day ${date} of the month`;
  return when ? `${when} at ${hour.padStart(2, "0")}:${minute.padStart(2, "0")}` : el("code", cron);
}

function cells(schedule) {
  const { name, cron, time_zone, enabled, next_fire_at, last_fired_at, owner } = schedule;
  return [
    el("a", { href: `#/runs?schedule=${name}` }, name),
    kindOf({ kind: Object.keys(RUN_KINDS).find((kind) => schedule[kind]) ?? "batch" }),
    [timing(cron), `, ${time_zone}`],
    enabled ? moment(next_fire_at) : el("span.badge", "Paused"),
    moment(last_fired_at),
    owner,
  ];
}

export async function schedulesView() {
  const schedules = await getAll("v1/schedules");
  const headings = ["Schedule", "Kind", "When", "Next", "Last", "By"];
  return [
    heading("Schedules"),
    el(
      "section.card",
      schedules.length
        ? table(
            "Next and last times are in your own time zone",
            headings,
            schedules.map(cells),
            Infinity,
          )
        : el("p", "There are no schedules yet."),
      hint(
        "Schedules are made and paused through ",
        el("a", { href: "docs#/schedules" }, "the API"),
        ".",
      ),
    ),
  ];
}
