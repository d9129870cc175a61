// The draft's economy. An example's figures are taken only for the debt that they were made for.

import { get, getOnce } from "../core/api.js";
import { sum, UNIT_SIZE } from "../core/numbers.js";
import { bookOfRun, isSameDebt } from "./book.js";
import { offerPlans, STARTER_PLANS } from "./plans.js";
import { draft, forgetTyped, replaceDraft, save } from "./store.js";

const SETTINGS = { horizon_years: 10, paths: 10000, seed: 1, confidence: 0.95 };
// The top-level fields that belong to a country, and come and go with its economy.
const NATIONAL = ["gdp", "revenue", "revenue_to_gdp", "fiscal_year_end", "shocks", "models"];

export const examples = () => getOnce("page/examples");

export function suitsBook({ request, total }) {
  return isSameDebt(draft.page.book, { ...request, size: total * UNIT_SIZE[request.unit] });
}

/** A budget in amounts of one currency means nothing for another debt. */
export const canLend = ({ request }) => request.model.fiscal.scale === "gdp";

/** Yearly log growth, averaged over the time that is spent in each regime. */
export function meanGrowth({ transition, means }) {
  let shares = means.map(() => 1 / means.length);
  for (let i = 0; i < 20000; i++) {
    // Half steps, which settle even where the regimes alternate.
    shares = shares.map(
      (share, to) => (share + sum(shares.map((s, from) => s * transition[from][to]))) / 2,
    );
  }
  return 4 * sum(shares.map((share, regime) => share * means[regime]));
}

export const blankCurve = (tenors, style) => ({ tenors, rates: tenors.map(() => null), ...style });
export const blankLongRun = () => blankCurve(["3M", "10Y"], { type: "par", compounding: "annual" });

const isBorrowing = () => draft.page.economy?.standing === "borrowed";

/** `standing` is "own" (made for this debt), "borrowed", "saved" or "copied" (from a run). */
function adopt(model, national, notes) {
  const { today } = draft.model?.curve ?? {};
  draft.model = structuredClone(model);
  if (today?.saved && model.curve.kind !== "path") draft.model.curve.today = today;
  for (const name of NATIONAL) draft[name] = structuredClone(national[name]);
  for (const path of [["model"], ["page", "economy"], ...NATIONAL.map((name) => [name])])
    forgetTyped(path);
  for (const [name, value] of Object.entries(SETTINGS)) draft[name] ??= value;
  const given = isBorrowing() ? draft.page.economy.growth : null;
  const growth = notes.standing === "borrowed" ? given : meanGrowth(model.cycle);
  Object.assign(draft.page, {
    economy: { book: draft.page.book, growth, ...notes },
    cleared: null,
  });
  save();
}

/** Its figures are blank, or those that the user gave for the example that was borrowed before. */
function withoutItsCountry(example) {
  const { curve, fiscal, inflation, currencies } = isBorrowing() ? draft.model : {};
  const { stress, ...model } = structuredClone(example);
  model.cycle.start = null;
  Object.assign(model.curve, {
    today: curve?.today ?? null,
    long_run: curve?.long_run ?? blankLongRun(),
  });
  Object.assign(model.fiscal, { plan: fiscal?.plan ?? null });
  Object.assign(model.inflation, {
    initial: inflation?.initial ?? null,
    mean: inflation?.mean ?? null,
    data_end: null, // since it no longer starts from the example’s data
  });
  return { ...model, currencies };
}

/** Those that are known to be about this debt, whichever model they were given with. */
function nationalFigures() {
  const { gdp, revenue, revenue_to_gdp, fiscal_year_end } = draft.page.economy ? draft : {};
  return { gdp, revenue, revenue_to_gdp, fiscal_year_end };
}

export function chooseExample(example) {
  const { name, title, request } = example;
  const notes = {
    choice: `example:${name}`,
    example: name,
    title,
    as_of: request.as_of,
    currency: request.currency,
  };
  if (!suitsBook(example)) {
    offerPlans(STARTER_PLANS);
    return adopt(withoutItsCountry(request.model), nationalFigures(), {
      ...notes,
      standing: "borrowed",
    });
  }
  offerPlans(request, draft.unit !== request.unit);
  draft.unit = request.unit;
  for (const setting of Object.keys(SETTINGS)) draft[setting] ??= request[setting];
  // An example’s rival models would not follow the assumptions that are edited here.
  adopt(request.model, { ...request, models: undefined }, { ...notes, standing: "own" });
}

export async function chooseSavedModel(name) {
  const { content, version, warnings } = await get(`page/models/${name}`);
  const lacking = ["cycle", "curve", "fiscal"].filter((block) => !content[block]);
  if (lacking.length) {
    throw new Error(
      `the model ${name} is only part of an economy: it has no ${lacking.join(" or ")}`,
    );
  }
  offerPlans(STARTER_PLANS);
  const notes = { choice: `saved:${name}`, title: `${name}, version ${version}`, warnings };
  adopt(content, nationalFigures(), {
    ...notes,
    standing: "saved",
    reference: { saved: name, version },
  });
}

/** Makes a run's request the draft. */
export async function copyRun(run) {
  const request = await get(`v1/runs/${run.id}/request`);
  const used = (kind) => run.inputs.filter((input) => input.kind === kind);
  const book = await bookOfRun(run.id, ...used("portfolio"));
  // Referring to the model again keeps its warnings, such as that it was borrowed.
  const [model, ...others] = used("model");
  const reference = model && !others.length ? { saved: model.name, version: model.version } : null;
  const economy = {
    book,
    reference,
    standing: "copied",
    choice: "copied",
    title: "That of an earlier run",
  };
  economy.growth = meanGrowth(request.model.cycle);
  delete request.portfolio;
  replaceDraft(request, { book, economy, analysis: run.kind, label: run.label });
}
