// The draft: a request as the service takes it, with the page's own notes under `page`.
// A path is a list of keys, such as ["strategies", 0, "name"].

const PLACE = "debtsim.draft.1";
const blank = () => ({ page: { analysis: "simulation", typed: {} } });

function stored() {
  try {
    return JSON.parse(localStorage.getItem(PLACE));
  } catch {
    return null;
  }
}

export const draft = stored() ?? blank();

export function save() {
  try {
    localStorage.setItem(PLACE, JSON.stringify(draft));
  } catch {
    // With storage full or off, the draft lasts until the page is left.
  }
  document.dispatchEvent(new Event("draft-changed"));
}

export function replaceDraft(request = {}, notes = {}) {
  for (const key of Object.keys(draft)) delete draft[key];
  Object.assign(draft, structuredClone(request), { page: { ...blank().page, ...notes } });
  save();
}

/** As the service names a field in an error. */
export function dotted(path) {
  return path
    .map((key) => (typeof key === "number" ? `[${key}]` : `.${key}`))
    .join("")
    .slice(1);
}

// Keys can be users' names, and "constructor" must not find what every object inherits.
export const own = (holder, key) =>
  holder && Object.hasOwn(holder, key) ? holder[key] : undefined;

export const valueAt = (path) => path.reduce(own, draft);

export function put(holder, key, value) {
  if (value === undefined) delete holder[key];
  else
    Object.defineProperty(holder, key, {
      value,
      writable: true,
      enumerable: true,
      configurable: true,
    });
}

/** `undefined` removes the field. */
export function setAt(path, value) {
  let holder = draft;
  for (const [i, key] of path.slice(0, -1).entries()) {
    if (!own(holder, key)) put(holder, key, typeof path[i + 1] === "number" ? [] : {});
    holder = holder[key];
  }
  put(holder, path.at(-1), value);
  save();
}

/** Forgets the unreadable text of the fields under a path, once they stand for something else. */
export function forgetTyped(path) {
  for (const name of Object.keys(draft.page.typed)) {
    if (name.startsWith(dotted(path))) delete draft.page.typed[name];
  }
}

/** Sets a block, and forgets what was typed in the one that it replaces. */
export function replaceAt(path, value) {
  forgetTyped(path);
  setAt(path, value);
}
