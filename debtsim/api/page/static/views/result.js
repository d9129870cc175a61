// A result of any kind, in the words and charts of its report.

import { get, getFile } from "../core/api.js";
import { announce, card, el, fill, hint, notice, table } from "../core/dom.js";
import { capital } from "../core/labels.js";
import { button } from "../forms/buttons.js";
import { warningsOf } from "../steps/reading.js";
import { isTableOf, pointsOf } from "./points.js";

const MOST_DRAWN = 8;
const NARROW = matchMedia("(max-width: 32rem)");

export function downloads(run) {
  const download = (format) => async () => {
    const href = URL.createObjectURL(await getFile(`v1/runs/${run.id}/report`, { format }));
    el("a", { href, download: `debtsim-${run.kind}-${run.id.slice(0, 8)}.${format}` }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
    announce("The file was downloaded.");
  };
  return [
    button("Download the report", download("html"), { style: "primary" }),
    button("Download the workbook", download("xlsx")),
  ];
}

/** Charts need the key, so they are fetched. As images, nothing in them can run. */
async function picture(run, { name, alt }, strategy) {
  try {
    const file = await getFile(`page/runs/${run.id}/charts/${name}`, {
      strategy,
      narrow: NARROW.matches,
    });
    const src = URL.createObjectURL(file);
    return el("img", { src, alt, onload: () => URL.revokeObjectURL(src) });
  } catch (error) {
    return notice("fault", `${capital(error.message)}.`);
  }
}

async function draw(place, run, charts, strategy, isWanted) {
  const frames = charts.map(() => el("div.frame"));
  const figure = ({ title, note }, i) =>
    el("figure.card", el("h3", title), frames[i], el("figcaption", hint(note)));
  fill(place, charts.map(figure));
  // One at a time, so that the first is not kept waiting by the rest.
  for (const [i, chart] of charts.entries()) {
    if (isWanted()) fill(frames[i], await picture(run, chart, strategy));
  }
}

function chartsOf(run, overview, names, signal) {
  const place = el("div.charts");
  let turn = 0;
  async function compare() {
    const mine = ++turn;
    const isWanted = () => mine === turn && !signal.aborted;
    const strategy = names.filter((_, i) => boxes[i].checked);
    for (const box of boxes)
      box.disabled = box.checked ? strategy.length === 1 : strategy.length >= MOST_DRAWN;
    try {
      const { charts } = await get(`page/runs/${run.id}/charts`, { strategy });
      if (isWanted()) await draw(place, run, charts, strategy, isWanted);
    } catch (error) {
      fill(place, notice("fault", `${capital(error.message)}.`));
    }
  }
  const boxes = names.map((name) =>
    el("input", {
      type: "checkbox",
      checked: overview.strategies.includes(name),
      onchange: compare,
    }),
  );
  draw(place, run, overview.charts, [], () => turn === 0 && !signal.aborted);
  const picks = el(
    "div.picks",
    boxes.map((box, i) => el("label", box, names[i])),
  );
  return [
    el("h2", "Charts"),
    names.length > 1 && el("fieldset.on-screen", el("legend", "Strategies to draw"), picks),
    place,
  ];
}

const figuresOf = ({ title, note, headings, rows }) => [
  table(title, headings, rows),
  note && hint(note),
];

export async function resultOf(run, signal, reopen) {
  const [overview, result, warnings] = await Promise.all([
    get(`page/runs/${run.id}/charts`),
    get(`v1/runs/${run.id}/result`),
    get(`page/runs/${run.id}/warnings`),
  ]);
  const names = run.kind === "simulation" ? result.strategies.map(({ name }) => name) : [];
  const points = run.kind === "frontier" && result.points;
  const ofPoints = points && overview.tables.find((each) => isTableOf(points, each));
  const tables = overview.tables.filter((each) => each !== ofPoints);
  return [
    el(
      "section.card.finding",
      el("h2", "The finding"),
      overview.finding.map((sentence) => el("p", sentence)),
      warningsOf(warnings),
    ),
    overview.charts.length > 0 && chartsOf(run, overview, names, signal),
    points && pointsOf(points, ofPoints, reopen),
    tables.length > 0 && card("The figures", tables.map(figuresOf)),
  ];
}
