// Labelled controls, each bound to a path of the draft.

import { el } from "../core/dom.js";
import { doubtOf, Mistyped, TEXT } from "../core/numbers.js";
import { redraw } from "../core/router.js";
import { dotted, draft, replaceAt, save, setAt, valueAt } from "../draft/store.js";
import { idOf, mark, place, unmark } from "./faults.js";

export const idAt = (path) => idOf(dotted(path));
const isBlank = (value) => (value ?? "") === "";

/** `of` names what the field belongs to, for those who cannot see where it stands. */
function labelled(path, label, control, { hint, of, unit, required }, check) {
  const id = idAt(path);
  control.id = id;
  control.setAttribute("aria-describedby", `${id}-fault${hint ? ` ${id}-hint` : ""}`);
  if (required) control.ariaRequired = "true";
  const caption = el(
    "label",
    { for: id },
    label,
    unit && el("span.unit", `, ${unit}`),
    of && el("span.unseen", ` (${of})`),
  );
  const node = el(
    "div.field",
    control.type === "checkbox" ? [control, caption] : [caption, control],
  );
  if (unit?.startsWith("%")) node.dataset.perCent = "";
  place(node, dotted(path), of ? `${label} (${of})` : label, check);
  if (hint) node.append(el("p.hint", { id: `${id}-hint` }, hint));
  return node;
}

/**
 * Text in a `notation`. What cannot be read is kept as typed, and stops a run until it is mended.
 * A blank stores `blank`, by default nothing. `store` replaces the plain storing of the value.
 */
export function textField(path, label, notation = TEXT, options = {}) {
  const { required, blank, type = "text", store = (value) => setAt(path, value) } = options;
  const [name, value] = [dotted(path), valueAt(path)];
  const input = el("input", {
    type,
    autocomplete: "off",
    spellcheck: "false",
    placeholder: options.placeholder,
  });
  input.value = draft.page.typed[name] ?? (isBlank(value) ? "" : notation.write(value));

  function read() {
    if (input.value.trim()) return { value: notation.read(input.value) };
    if (required || input.validity.badInput) throw new Mistyped("Enter a value.");
    return { value: blank };
  }
  function check() {
    try {
      read();
      return null;
    } catch (error) {
      if (error instanceof Mistyped) return error.message;
      throw error;
    }
  }
  const node = labelled(path, label, input, options, check);
  const doubt = el("p.doubt", { role: "status" });
  if (notation.small) node.append(doubt);
  input.addEventListener("input", () => {
    unmark(node);
    doubt.textContent = "";
    if (check()) {
      draft.page.typed[name] = input.value;
    } else {
      delete draft.page.typed[name];
      store(read().value);
    }
    save();
  });
  input.addEventListener("change", () => {
    if (check()) mark(node, check());
    else doubt.textContent = doubtOf(input.value, notation);
  });
  if (name in draft.page.typed) mark(node, check());
  return node;
}

/**
 * `choices` maps values to their words, or lists such pairs. `none` words the lack of a choice.
 * With `then`, the view is drawn again after it has run.
 */
export function choiceField(path, label, choices, options = {}) {
  const { required, none, then, blank } = options;
  const value = valueAt(path) ?? options.initial;
  const pairs = Array.isArray(choices) ? [...choices] : Object.entries(choices);
  if (none || isBlank(value)) pairs.unshift([blank, none ?? "Choose…"]);
  if (!isBlank(value) && !pairs.some(([each]) => each === value))
    pairs.push([value, String(value)]);
  const select = el(
    "select",
    pairs.map(([each, words]) => el("option", { selected: each === value }, words)),
  );
  const chosen = () => pairs[select.selectedIndex][0];
  const node = labelled(
    path,
    label,
    select,
    options,
    () => required && isBlank(chosen()) && "Choose one.",
  );
  select.addEventListener("change", () => {
    unmark(node);
    setAt(path, chosen());
    if (!then) return;
    then(chosen());
    save();
    redraw();
  });
  return node;
}

/** `required` is what to say if it is not ticked. */
export function tickField(path, label, options = {}) {
  const input = el("input", { type: "checkbox", checked: Boolean(valueAt(path)) });
  const node = labelled(path, label, input, options, () => !input.checked && options.required);
  node.classList.add("tick");
  node.dataset.label = options.short ?? label;
  input.addEventListener("change", () => {
    unmark(node);
    setAt(path, input.checked);
  });
  return node;
}

/** Puts a block into the draft, and gives the id of its field at `keys`, to take the focus. */
export function begin(path, block, ...keys) {
  replaceAt(path, block);
  return idAt([...path, ...keys]);
}

export const row = (...fields) => el("div.fields", null, fields);

/** Fields that can be at fault together. */
export function group(path, legend, children, { check, label = legend } = {}) {
  const node = el(
    "fieldset",
    { "aria-describedby": `${idAt(path)}-fault` },
    el("legend", legend),
    children,
  );
  return place(node, dotted(path), label, check);
}

export const fold = (id, summary, ...children) =>
  el("details", { id }, el("summary", summary), children);

document.addEventListener("draft-changed", () => {
  for (const node of document.querySelectorAll(".live")) node.dispatchEvent(new Event("refresh"));
});

/** Text that follows the draft. */
export function live(text) {
  const node = el("span.live", { onrefresh: () => (node.textContent = text()) }, text());
  return node;
}

/** One of several ways to go on, as a card around its radio button. */
export function optionCard(input, title, about) {
  return el("label.option", input, el("span", el("strong", title), " ", el("span.hint", about)));
}
