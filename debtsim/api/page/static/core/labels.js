// The page's labels, and how it writes counts and dates. Messages come worded from the service.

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
