// The request that the draft stands for.

import { post } from "../core/api.js";
import { bookAt } from "./book.js";
import { meanGrowth } from "./economy.js";
import { ANALYSIS_BLOCKS } from "./plans.js";
import { draft } from "./store.js";

async function portfolioOf(source) {
  if (source.kind === "saved") return { saved: source.name, version: source.version };
  const { as_of, currency, unit, ...portfolio } = (await bookAt(source)).content;
  if (as_of !== draft.as_of || currency !== draft.currency || unit !== draft.unit) {
    throw new Error(`the portfolio is in ${currency} ${unit}, so the other amounts must be too`);
  }
  return portfolio;
}

function withoutGaps(quotes) {
  if (!quotes?.rates) return quotes;
  const isQuoted = (_, i) => quotes.rates[i] !== null;
  return {
    ...quotes,
    tenors: quotes.tenors.filter(isQuoted),
    rates: quotes.rates.filter(isQuoted),
  };
}

async function referenceOf({ standing, example, reference }) {
  if (standing !== "borrowed") return reference;
  const { name, version } = await post(`page/examples/${example}/borrow`);
  return { saved: name, version };
}

/** A field that was typed in and then cleared leaves an empty block, which means none. */
function withoutEmpty(value) {
  if (Array.isArray(value)) return value.map(withoutEmpty);
  if (value === null || typeof value !== "object") return value;
  const entries = Object.entries(value).map(([key, each]) => [key, withoutEmpty(each)]);
  return Object.fromEntries(entries.filter(([, each]) => JSON.stringify(each) !== "{}"));
}

export async function draftRequest() {
  const { page, ...request } = structuredClone(draft);
  const { cycle, curve } = request.model;
  const change = (page.economy.growth - meanGrowth(cycle)) / 4;
  cycle.means = cycle.means.map((mean) => mean + change);
  for (const name of ["today", "long_run"]) if (curve[name]) curve[name] = withoutGaps(curve[name]);
  for (const block of ANALYSIS_BLOCKS)
    request[block] = block === page.analysis ? withoutEmpty(request[block]) : undefined;
  for (const instrument of request.instruments) {
    if (!instrument.price_impact?.usual_size) delete instrument.price_impact;
  }
  Object.assign(request.model, await referenceOf(page.economy));
  return { ...request, portfolio: await portfolioOf(page.book.source) };
}
