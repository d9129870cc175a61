// The draft's instruments and strategies, which refer to each other by name.

import { draft, forgetTyped, own, put, save } from "./store.js";

const strategy = (name, weights) => ({ name, rule: "stock_shares", weights });

/** For a debt that no example describes. They claim nothing about it. */
export const STARTER_PLANS = {
  step: "quarter",
  instruments: [
    { name: "6m", kind: "bill", tenor: "6M" },
    { name: "2y", kind: "fixed", tenor: "2Y" },
    { name: "5y", kind: "fixed", tenor: "5Y" },
    { name: "10y", kind: "fixed", tenor: "10Y" },
  ],
  strategies: [
    strategy("shorter", { "6m": 0.3, "2y": 0.3, "5y": 0.2, "10y": 0.2 }),
    strategy("longer", { "6m": 0.1, "2y": 0.1, "5y": 0.2, "10y": 0.6 }),
  ],
};

export const ANALYSIS_BLOCKS = ["frontier", "stress_test", "sweep"];

const written = () => JSON.stringify([draft.instruments, draft.strategies]);

/** Takes these plans, unless the draft has some that the user has worked on. */
export function offerPlans(request, regardless = false) {
  const { step = "quarter", instruments, strategies } = request;
  if (draft.instruments && written() !== draft.page.offered && !regardless) return;
  Object.assign(draft, structuredClone({ step, instruments, strategies, baseline: null }));
  for (const block of ANALYSIS_BLOCKS) draft[block] = structuredClone(request[block]);
  for (const name of ["instruments", "strategies", ...ANALYSIS_BLOCKS]) forgetTyped([name]);
  draft.page.offered = written();
}

function unusedName(wanted, entries) {
  const taken = new Set(entries.map(({ name }) => name));
  let name = wanted;
  for (let i = 2; taken.has(name); i++) name = `${wanted} ${i}`;
  return name;
}

/** Adds a copy under a free name, and gives its place. */
export function addEntry(list, entry) {
  draft[list].push({ ...structuredClone(entry), name: unusedName(entry.name, draft[list]) });
  save();
  return draft[list].length - 1;
}

function mappingsByInstrument() {
  const ofStrategy = ({ weights, amounts, tilts = [] }) => [
    weights,
    amounts,
    ...tilts.map(({ shifts }) => shifts),
  ];
  const others = [draft.frontier?.constraints?.weights, draft.model.stress?.spreads];
  return [...draft.strategies.flatMap(ofStrategy), ...others].filter(Boolean);
}

/** The blocks that can name an instrument in a field. */
function namers() {
  const { scenarios, reverse } = draft.stress_test ?? {};
  const operations = draft.strategies.map((each) => each.operations);
  const shocks = [
    draft.shocks,
    scenarios?.map((each) => each.shocks),
    reverse?.map((each) => each.shock),
  ];
  return [operations, shocks].flat(3).filter(Boolean);
}

/** With no `name`, the instrument is gone. */
function follow(old, name) {
  draft.page.lastRun = null; // its frontier’s points would name the old instrument
  for (const mapping of mappingsByInstrument()) {
    const value = own(mapping, old);
    delete mapping[old];
    if (name) put(mapping, name, value);
  }
  // What names one that is gone keeps the name, so that it is refused and not quietly changed.
  for (const block of name ? namers() : []) {
    for (const key of ["into", "instrument", "instead"]) if (block[key] === old) block[key] = name;
  }
}

export function renameInstrument(index, name) {
  follow(draft.instruments[index].name, name);
  draft.instruments[index].name = name;
}

export function renameStrategy(index, name) {
  if (draft.baseline === draft.strategies[index].name) draft.baseline = name;
  draft.strategies[index].name = name;
}

export function removeEntry(list, index) {
  const [{ name }] = draft[list].splice(index, 1);
  if (list === "instruments") follow(name);
  else if (draft.baseline === name) draft.baseline = null;
  forgetTyped([list]);
  save();
}
