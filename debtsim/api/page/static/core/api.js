// Calls to the service. Addresses are relative, so the page works under a proxy's prefix.

import { askForKey, heldKey } from "./key.js";

export class Refusal extends Error {
  /** `status` is 0 where there was no answer. */
  constructor(status, detail, errors = [], mapping = null) {
    super(detail);
    Object.assign(this, { status, errors, mapping });
  }
}

function address(path, query) {
  const given = Object.entries(query).filter(([, value]) => (value ?? "") !== "");
  const pairs = given.flatMap(([name, value]) => [value].flat().map((each) => [name, each]));
  return pairs.length ? `${path}?${new URLSearchParams(pairs)}` : path;
}

async function call(path, query = {}, options = {}) {
  const key = heldKey();
  // The service then words its refusals for the page.
  const headers = { ...options.headers, "X-Debtsim-Page": "1" };
  if (key) headers.Authorization = `Bearer ${key}`;
  const reply = await fetch(address(path, query), { ...options, headers }).catch(() => {
    throw new Refusal(0, "the service did not answer; check that it is running, and try again");
  });
  if (reply.ok) return reply;
  const problem = await reply
    .json()
    .catch(() => ({ detail: `the service answered ${reply.status}` }));
  if (reply.status !== 401)
    throw new Refusal(reply.status, problem.detail, problem.errors, problem.mapping);
  if (key === heldKey()) await askForKey(key && problem.detail);
  return call(path, query, options);
}

export const get = async (path, query) => (await call(path, query)).json();
export const getFile = async (path, query) => (await call(path, query)).blob();

export async function post(path, query, document) {
  const headers = { "Content-Type": "application/json" };
  return (
    await call(path, query, { method: "POST", headers, body: JSON.stringify(document) })
  ).json();
}

export async function postFile(path, query, file) {
  const body = new FormData();
  body.append("file", file);
  return (await call(path, query, { method: "POST", body })).json();
}

/** Every page of a list. */
export async function getAll(path) {
  const items = [];
  let cursor = null;
  do {
    const page = await get(path, { limit: 500, cursor });
    items.push(...page.items);
    cursor = page.next;
  } while (cursor);
  return items;
}

const kept = new Map();

/** For what never changes. Callers share the answer, so they copy what they change. */
export async function getOnce(path, query = {}) {
  const key = address(path, query);
  if (!kept.has(key)) kept.set(key, await get(path, query));
  return kept.get(key);
}
