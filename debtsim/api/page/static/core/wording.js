// The page's words for what the service names in its own.

export const KINDS = {
  bill: "Bill",
  fixed: "Fixed rate",
  floating: "Floating rate",
  linked: "Inflation-linked",
  loan: "Loan",
};
export const UNITS = {
  one: "Ones",
  thousand: "Thousands",
  million: "Millions",
  billion: "Billions",
};
export const RATE_TYPES = {
  fixed: "Fixed",
  floating: "Floating",
  administered: "Set by the lender",
};
export const REPAYMENTS = {
  equal_principal: "Equal principal",
  annuity: "Annuity",
  bullet: "All at maturity",
  schedule: "By a schedule",
};
export const RUN_KINDS = {
  simulation: "Comparison",
  frontier: "Frontier",
  stress_test: "Stress test",
  sweep: "Sensitivity",
  fit: "Fit",
  backtest: "Backtest",
};
export const INDICATORS = {
  average_maturity_years: "Average maturity",
  average_refixing_years: "Average time to refixing",
  share_maturing_within_year: "Maturing within a year",
  share_refixing_within_year: "Refixing within a year",
  linked_share: "Inflation-linked",
  foreign_share: "In foreign currency",
};
export const OPTIONS = {
  as_of: "Date of the portfolio",
  currency: "Currency",
  unit: "Unit of amounts",
  bill_rate: "Rate of bills that have none",
  own_holdings: "Issuer’s own holdings",
  rate_unit: "Rates are written as",
  date_order: "Order of dates",
  decimal: "Decimal mark",
  tenor_unit: "Bare tenors count",
  sheet: "Sheet",
  encoding: "Text encoding",
};

export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);
export const money = ({ currency, unit }) => (unit === "one" ? currency : `${currency} ${unit}`);
export const counted = (count, one, many = `${one}s`) =>
  `${count.toLocaleString("en")} ${count === 1 ? one : many}`;

export function day(iso, month = "long") {
  const style = { day: "numeric", month, year: "numeric", timeZone: "UTC" };
  return new Date(iso).toLocaleDateString("en-GB", style);
}

export function moment(iso, timeZone) {
  if (!iso) return "–";
  return new Date(iso).toLocaleString("en-GB", {
    dateStyle: "medium",
    timeStyle: "short",
    timeZone,
  });
}

// A reader names an option as a flag, --as-of, or as a parameter, ?as_of.
const FLAG = /(?<=[ (])(?:--|\?)([a-z][a-z_-]+)/g;
const optionOf = (flag) => flag.replaceAll("-", "_");

export function optionsNamedIn(message) {
  return [...message.matchAll(FLAG)]
    .map(([, flag]) => optionOf(flag))
    .filter((name) => name in OPTIONS);
}

// A constraint, as "linked_share.min = 0.2", or what was reached, as "linked_share is 0.1".
const BOUND = new RegExp(
  `(${Object.keys(INDICATORS).join("|")}|weights\\.[^;]+?)(?:\\.(min|max) =| is) (\\d+(?:\\.\\d+)?(?:e-\\d+)?)`,
  "g",
);

function boundInWords(_, field, side, figure) {
  const name = INDICATORS[field]
    ? `“${INDICATORS[field]}”`
    : field.replace("weights.", "the weight of ");
  const value = field.endsWith("_years")
    ? `${figure} years`
    : `${Number((figure * 100).toPrecision(10))}%`;
  return `${name} ${{ min: "at least", max: "at most" }[side] ?? "is"} ${value}`;
}

/** A message of the service. Its advice to write fractions would be wrong here, so it goes. */
export function reworded(message) {
  return message
    .replace(BOUND, boundInWords)
    .replace(/say amounts_in: .*$/, "choose “Foreign amounts are in”, or $&")
    .replace("state its as_of", "state its date")
    .replace(FLAG, (whole, flag) =>
      optionOf(flag) in OPTIONS ? `“${OPTIONS[optionOf(flag)]}”` : whole,
    )
    .replace(
      /a (\w+) of \S+ means (\S+%)\. If \S+ was meant, write \S+$/,
      "a $1 of $2 is unusually large.",
    )
    .replace(/\S+ means (inflation of \S+ a year), since .*$/, "$1 is unusually high.")
    .replace(/^.*\. (A rate of \S+ needs) model\./, "$1 ")
    .replace(/; for \S+% write \S+$|; write fractions, not per cent$/, "");
}
