// Today's yield curve, and the one that rates tend to.

import { getOnce } from "../core/api.js";
import { card, el, facts, hint, notice } from "../core/dom.js";
import { day } from "../core/labels.js";
import { NUMBER, percent, RATE } from "../core/numbers.js";
import { blankCurve, blankLongRun } from "../draft/economy.js";
import { draft, replaceAt, valueAt } from "../draft/store.js";
import { buttons, editButton } from "../forms/buttons.js";
import { begin, choiceField, fold, group, row, textField } from "../forms/fields.js";
import { warningsOf } from "./reading.js";
import { savedChooser, uploader } from "./upload.js";

const TODAY = ["model", "curve", "today"];
const LONG_RUN = ["model", "curve", "long_run"];
const TENORS = ["3M", "6M", "1Y", "2Y", "5Y", "10Y", "20Y", "30Y"];
const COMPOUNDING = {
  continuous: "Continuous",
  annual: "Annual",
  semiannual: "Twice a year",
  quarterly: "Quarterly",
  monthly: "Monthly",
};
const HELP =
  "A row for each date and a column for each tenor. The last curve on or before the portfolio’s date is taken.";
const MOST_SHOWN = 16;

const readingOf = ({ saved, version }) =>
  getOnce(`page/curves/${saved}`, { version, on: draft.as_of });

async function takeSaved({ name, version }) {
  const reference = { saved: name, version };
  const { stated_type, stated_compounding } = await readingOf(reference);
  return begin(TODAY, { ...reference, type: stated_type, compounding: stated_compounding }, "type");
}

function style(path) {
  return row(
    choiceField(
      [...path, "type"],
      "These rates are",
      { par: "Par yields", zero: "Zero-coupon yields" },
      { required: true },
    ),
    choiceField([...path, "compounding"], "Compounding", COMPOUNDING, { required: true }),
  );
}

function typedRates(path, of, required) {
  const field = (tenor, i) =>
    textField([...path, "rates", i], tenor, RATE, { unit: "%", of, required, blank: null });
  return el("div.fields.narrow", valueAt(path).tenors.map(field));
}

async function savedRates(today) {
  const { date, tenors, rates, warnings } = await readingOf(today);
  const every = Math.ceil(tenors.length / MOST_SHOWN);
  const pairs = tenors.map((tenor, i) => [tenor, percent(rates[i], 2)]);
  return [
    hint(
      `From ${today.saved}, version ${today.version}: the curve of ${day(date)}, with ${tenors.length} tenors.`,
    ),
    facts(
      "quotes",
      pairs.filter((_, i) => i === 0 || (i + 1) % every === 0),
    ),
    warningsOf(warnings),
  ];
}

async function todaysCurve() {
  const today = valueAt(TODAY);
  const isNeeded = draft.page.economy.standing === "borrowed";
  const check = () => {
    if (today?.rates?.every((rate) => rate === null)) return "Enter at least one rate.";
    return !today && isNeeded && "Upload today’s curve, or type it in.";
  };
  const typeIn = () => begin(TODAY, blankCurve(TENORS), "rates", 0);
  const sources = el(
    "div.halves",
    uploader("curve", "Curve file", HELP, takeSaved),
    el(
      "div",
      await savedChooser("curve", takeSaved),
      buttons(editButton("Type in a curve", typeIn)),
    ),
  );
  const content = today
    ? [
        today.saved ? await savedRates(today) : typedRates(TODAY, "today"),
        style(TODAY),
        today.date && textField([...TODAY, "date"], "Quoted on", undefined, { type: "date" }),
        fold("other-curve", "Use another curve", sources),
      ]
    : [!isNeeded && hint("With none, the model starts from its own rates."), sources];
  return group(TODAY, "Today’s curve", content, { check });
}

function longRun() {
  const isNeeded = draft.page.economy.standing === "borrowed";
  if (!valueAt(LONG_RUN)) {
    const add = () => begin(LONG_RUN, blankLongRun(), "rates", 0);
    return buttons(editButton("Give your own view of the long run", add, { id: "long-run" }));
  }
  return group(LONG_RUN, "The long run", [
    hint(
      `Your view of where ${valueAt(LONG_RUN).type} rates settle. Mean rates go there from today’s, and the model gives the risk around them.`,
    ),
    typedRates(LONG_RUN, "long run", true),
    row(
      textField(["model", "curve", "half_life_years"], "Time to go half way", NUMBER, {
        unit: "years",
        placeholder: "5",
      }),
    ),
    !isNeeded &&
      buttons(
        editButton("Use the model’s own", () => replaceAt(LONG_RUN, null), {
          style: "link",
          id: "long-run",
        }),
      ),
  ]);
}

export async function curves() {
  if (draft.model.curve.kind === "path") {
    return card(
      "Interest rates",
      notice(
        "info",
        "This model sets every future curve itself",
        el("p", "So rates are the same on all paths."),
      ),
    );
  }
  return card("Interest rates", await todaysCurve(), longRun());
}
