// Faults, shown beside their fields and listed above them. A fault is `{field, message}`.
// An element that can have one carries its field's name in `data-field`.

import { el, fill } from "../core/dom.js";
import { capital } from "../core/labels.js";

const checks = new WeakMap();
export const idOf = (field) => `at-${encodeURIComponent(field)}`;

/** Marks `node` as the place of a field. `check` gives what is wrong with it, if anything. */
export function place(node, field, label, check = () => null) {
  Object.assign(node.dataset, { field, label });
  node.append(el("p.fault-text", { id: `${idOf(field)}-fault` }));
  checks.set(node, check);
  return node;
}

const places = (root) => [...root.querySelectorAll("[data-field]")];
const isWithin = (field, outer) =>
  field === outer || [".", "["].some((next) => field.startsWith(outer + next));

/** What the page can tell without the service. */
export function faultsIn(root) {
  const found = places(root).map((node) => ({
    field: node.dataset.field,
    message: checks.get(node)(),
  }));
  return found.filter(({ message }) => message);
}

/** The place that is nearest to a field: its own, or that of what holds it. */
export function placeOf(root, field) {
  const holders = places(root).filter((node) => isWithin(field, node.dataset.field));
  return holders.sort((a, b) => b.dataset.field.length - a.dataset.field.length)[0];
}

export function mark(node, message) {
  node.classList.toggle("at-fault", Boolean(message));
  node.querySelector(":scope > .fault-text").textContent = message ?? "";
  node.querySelector(":scope > :is(input, select)")?.setAttribute("aria-invalid", Boolean(message));
  if (!message) node.dispatchEvent(new CustomEvent("mended", { bubbles: true }));
}

/** After an edit, what was said of the field and of the groups that hold it may no longer be so. */
export function unmark(node) {
  for (; node; node = node.parentElement.closest("[data-field]")) mark(node, null);
}

function reveal(node) {
  for (let fold = node.closest("details"); fold; fold = fold.parentElement.closest("details"))
    fold.open = true;
}

function entry(root, { field, message }) {
  const node = placeOf(root, field);
  if (!node) return el("li", field ? `${field}: ${message}` : capital(message));
  const rest = field.slice(node.dataset.field.length).replace(/^\.|^(\[\d+\])+$/, "");
  let text = rest ? `${rest}: ${message}` : capital(message);
  if ("perCent" in node.dataset && /got -?\d/.test(text))
    text += " (as fractions, where 0.05 is 5%)";
  mark(node, [node.querySelector(":scope > .fault-text").textContent, text].join(" ").trim());
  reveal(node);
  const visit = () => node.querySelector("input, select, button")?.focus();
  const item = el(
    "li",
    el("button.link", { type: "button", onclick: visit }, `${node.dataset.label}: ${text}`),
  );
  node.addEventListener("mended", ({ target }) => {
    const summary = item.closest(".faults");
    if (target === node) item.remove();
    if (summary && !summary.querySelector("li")) fill(summary);
  });
  return item;
}

export const faultSummary = () => el("div.faults", { tabindex: -1, role: "alert" });

/** `root` holds the fields, and a summary. */
export function showFaults(root, faults) {
  for (const node of places(root)) mark(node, null);
  const summary = root.querySelector(".faults");
  const entries = faults.map((fault) => entry(root, fault));
  fill(summary, entries.length > 0 && [el("p", el("strong", "Please check")), el("ul", entries)]);
  if (entries.length) summary.focus();
}

export const faultsOf = (error) =>
  error.errors?.length ? error.errors : [{ field: "", message: error.message }];
