// What was read of a portfolio, for the analyst to check against the source.

import { el, facts, fill, hint, list, notice, table } from "../core/dom.js";
import { counted, day, KINDS, money } from "../core/labels.js";
import { amounts, fixed, percent, sum, UNIT_SIZE } from "../core/numbers.js";
import { draft } from "../draft/store.js";
import { fold } from "../forms/fields.js";

export const READING_ID = "reading";
const MOST_LINES = 100;
const MOST_YEARS = 30;
const LINE_KINDS = { ...KINDS, class: "Class of debt" };

export function warningsOf(warnings) {
  return (
    warnings.length > 0 &&
    notice("caution", counted(warnings.length, "warning"), list(warnings))
  );
}

function profile(due, amount, unit) {
  const years = due.slice(0, MOST_YEARS).map((value, i) => [String(i + 1), value]);
  if (due.length > MOST_YEARS) years.push([`${MOST_YEARS + 1}+`, sum(due.slice(MOST_YEARS))]);
  const most = Math.max(...years.map(([, value]) => value));
  const bars = years.map(([year, value], i) => {
    const bar = el(
      "div",
      { title: `Year ${year}: ${amount(value)}` },
      (i === 0 || i % 5 === 4) && el("span", year),
    );
    bar.style.height = `${(100 * value) / most}%`;
    return bar;
  });
  const [peak] = years.find(([, value]) => value === most);
  const words = `Principal due in each year. The most is ${amount(most)}, in year ${peak}.`;
  const rows = years.map(([year, value]) => [year, amount(value), percent(value / sum(due))]);
  return el(
    "div",
    el("h3", `Redemption profile, ${unit}`),
    el("div.bars", { role: "img", "aria-label": words }, el("span.peak", amount(most)), bars),
    hint(
      years.length > MOST_YEARS
        ? `Years from the portfolio’s date. The last bar holds all after year ${MOST_YEARS}.`
        : "Years from the portfolio’s date.",
    ),
    fold(
      "profile-figures",
      "The profile in figures",
      table("Principal due", ["Year", unit, "Share"], rows),
    ),
  );
}

function rateOf({ kind, rate_type, coupon, rate, rates, spread }) {
  if ([kind, rate_type].includes("floating")) return `floating + ${percent(spread ?? 0, 3)}`;
  return percent(coupon ?? rate ?? rates?.[0], 3);
}

/** In the file's own unit, so that they can be ticked off against it. */
function linesOf({ securities = [], loans = [], classes = [], currency, unit }) {
  const lines = [
    ...securities,
    ...loans.map((loan) => ({ ...loan, kind: "loan" })),
    ...classes.map((each) => ({ ...each, kind: "class", amount: sum(each.principal) })),
  ];
  const amount = amounts(lines.reduce((most, line) => Math.max(most, line.amount), 0));
  const found = el("div");
  const count = el("p.hint", { role: "status" });
  const cells = (line) => [
    line.name || "–",
    LINE_KINDS[line.kind],
    line.currency ?? currency,
    amount(line.amount),
    rateOf(line),
    line.maturity ?? "–",
  ];
  function show(text) {
    const matches = lines.filter((line) =>
      [line.name, LINE_KINDS[line.kind], line.maturity].join(" ").toLowerCase().includes(text),
    );
    const headings = [
      "Name",
      "Kind",
      "Currency",
      unit === "one" ? "Amount" : `Amount, ${unit}`,
      "Rate",
      "Maturity",
    ];
    count.textContent =
      matches.length > MOST_LINES
        ? `The first ${MOST_LINES} of ${fixed(matches.length)}.`
        : `${counted(matches.length, "line")}.`;
    fill(
      found,
      table("Securities and loans", headings, matches.slice(0, MOST_LINES).map(cells), 3),
    );
  }
  show("");
  const search = el("input", {
    id: "find",
    type: "search",
    oninput: () => show(search.value.trim().toLowerCase()),
  });
  const field = el(
    "div.field",
    el("label", { for: "find" }, "Find by name, kind or maturity"),
    search,
    count,
  );
  return fold("lines", `The ${counted(lines.length, "line")} that were read`, field, found);
}

export function readingOf(book, { content, indicators: read, warnings }) {
  const scale = UNIT_SIZE[content.unit] / UNIT_SIZE[draft.unit];
  const amount = (value) => amounts(read.total * scale)(value * scale);
  const kinds = Object.entries(read.counts_by_kind).filter(([, count]) => count);
  const totals = kinds.map(([kind, count]) => [LINE_KINDS[kind], count, read.totals_by_kind[kind]]);
  totals.push(["Total", sum(kinds.map(([, count]) => count)), read.total]);
  const rows = totals.map(([name, count, total]) => [
    name,
    fixed(count),
    amount(total),
    percent(read.total ? total / read.total : null),
  ]);
  const rates = Object.entries(content.exchange_rates ?? {}).map(
    ([code, rate]) => ` 1 ${code} is ${rate} ${content.currency}.`,
  );
  return el(
    "section.card",
    el("h2", { id: READING_ID, tabindex: -1 }, `Debt on ${day(content.as_of)}`),
    hint(`${book.title}. Cash is ${amount(read.cash)}.`, rates),
    warningsOf(warnings),
    facts("tiles", [
      [`Total, ${money(draft)}`, amount(read.total)],
      ["Average maturity", `${fixed(read.average_maturity_years, 2)} years`],
      ["Average time to refixing", `${fixed(read.average_refixing_years, 2)} years`],
      ["Maturing within a year", percent(read.share_maturing_within_year)],
      ["Refixing within a year", percent(read.share_refixing_within_year)],
      read.implied_interest_rate !== null && [
        "Average interest rate",
        percent(read.implied_interest_rate, 2),
      ],
      read.foreign_share > 0 && ["In foreign currency", percent(read.foreign_share)],
    ]),
    el(
      "div.halves",
      table("By kind", ["Kind", "Lines", money(draft), "Share"], rows),
      read.total > 0 && profile(read.redemption_profile, amount, money(draft)),
    ),
    linesOf(content),
  );
}
