// The figures of the economy that an analyst is expected to know better than the model.

import { card } from "../core/dom.js";
import { money, UNITS } from "../core/labels.js";
import {
  byYear,
  fixed,
  GROWTH,
  inYear,
  NUMBER,
  percent,
  perCent,
  SHARE,
  TEXT,
  UNIT_SIZE,
  WHOLE,
} from "../core/numbers.js";
import { draft } from "../draft/store.js";
import { choiceField, live, row, textField } from "../forms/fields.js";

export const BY_YEAR = "For several years, write 3; 2.5; 2. The last repeats.";

// These two say a figure back in other words, so that a wrong unit or sign shows at once.
function debtRatio() {
  if (!(draft.gdp > 0)) return "At an annual rate.";
  return `The debt is ${percent(draft.page.book.size / UNIT_SIZE[draft.unit] / draft.gdp)} of this.`;
}

function firstBalance() {
  const { plan, scale } = draft.model.fiscal;
  if (plan === null || plan === undefined) return "A deficit is negative.";
  const value = inYear(plan, 0);
  const size =
    scale === "gdp" ? `${percent(Math.abs(value), 2)} of GDP` : fixed(Math.abs(value), 2);
  return `Year 1 has a ${value < 0 ? "deficit" : "surplus"} of ${size}.`;
}

export function assumptions() {
  const { fiscal, cycle, inflation } = draft.model;
  const { standing } = draft.page.economy;
  const ofGdp = fiscal.scale === "gdp";
  const balance =
    fiscal.basis === "primary" ? "Budget balance before interest" : "Budget balance after interest";
  const price = (name, label) =>
    textField(["model", "inflation", name], label, GROWTH, { unit: "% a year", required: true });
  return card(
    "Main assumptions",
    row(
      !ofGdp &&
        standing === "saved" &&
        choiceField(["unit"], "Unit of amounts", UNITS, {
          then() {},
          hint: "The model’s own. Amounts that you typed are not converted.",
        }),
      textField(["gdp"], "Nominal GDP", NUMBER, {
        unit: money(draft),
        required: ofGdp,
        hint: live(debtRatio),
      }),
      textField(["model", "fiscal", "plan"], balance, byYear(ofGdp ? perCent(-49, 49) : NUMBER), {
        unit: ofGdp ? "% of GDP" : money(draft),
        required: standing === "borrowed",
        blank: null,
        placeholder: standing !== "borrowed" && "The model’s own",
        hint: [live(firstBalance), " For several years, write -3; -2.5; -2."],
      }),
      draft.revenue
        ? textField(["revenue"], "Revenue", byYear(NUMBER), { unit: money(draft) })
        : textField(["revenue_to_gdp"], "Revenue", byYear(SHARE), {
            unit: "% of GDP",
            hint: "Optional. It adds interest as a share of revenue.",
          }),
      textField(
        ["page", "economy", "growth"],
        `Average ${cycle.measure ?? "nominal"} growth`,
        GROWTH,
        { unit: "% a year", required: true, hint: "Through recessions and expansions." },
      ),
      inflation && [price("initial", "Inflation now"), price("mean", "Inflation in the long run")],
    ),
  );
}

export function settings() {
  return card(
    "The simulation",
    row(
      textField(["horizon_years"], "Horizon", WHOLE, { unit: "years", required: true }),
      textField(["paths"], "Paths", WHOLE, {
        required: true,
        hint: "More are slower, and more exact.",
      }),
      textField(["confidence"], "Level of cost-at-risk", perCent(50, 99.99), {
        unit: "%",
        required: true,
      }),
      textField(["fiscal_year_end"], "End of the fiscal year", TEXT, {
        hint: "Month and day, as 03-31. If blank, years run from the portfolio’s date.",
      }),
      choiceField(
        ["step"],
        "Step",
        { quarter: "Quarter", month: "Month" },
        { initial: "quarter", hint: "Bills of under three months need monthly steps." },
      ),
      textField(["seed"], "Seed", WHOLE, { hint: "The same seed gives the same paths." }),
    ),
  );
}
