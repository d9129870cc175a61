// Elements are built here and nowhere else. A string always becomes a text node.

const present = (child) => child !== null && child !== undefined && child !== false;
const nodes = (children) => children.flat(Infinity).filter(present);

/** `tag` may carry classes, as in "p.hint". An attribute that starts with "on" is a listener. */
export function el(tag, attributes, ...children) {
  const [name, ...classes] = tag.split(".");
  const node = document.createElement(name);
  if (classes.length) node.classList.add(...classes);
  if (attributes?.constructor === Object) {
    for (const [key, value] of Object.entries(attributes)) {
      if (key.startsWith("on")) node.addEventListener(key.slice(2), value);
      else if (present(value)) node.setAttribute(key, value === true ? "" : value);
    }
  } else {
    children.unshift(attributes);
  }
  node.append(...nodes(children));
  return node;
}

export function fill(node, ...children) {
  node.replaceChildren(...nodes(children));
}

export function announce(text) {
  document.getElementById("announcer").textContent = text;
}

export const heading = (text) => el("h1", { tabindex: -1 }, text);
export const card = (title, ...children) => el("section.card", el("h2", title), children);
export const hint = (...children) => el("p.hint", null, children);

/** `tone` is "info", "caution" or "fault". */
export function notice(tone, title, ...children) {
  const role = tone === "fault" && "alert";
  return el(`div.notice.${tone}`, { role }, el("p", el("strong", title)), children);
}

export function list(items) {
  return el(
    "ul",
    items.map((item) => el("li", item)),
  );
}

/** Its first column heads the rows. `figures` is the first of the columns that hold numbers. */
export function table(caption, headings, rows, figures = 1) {
  const cell = (tag, scope, content, i) =>
    el(i < figures ? tag : `${tag}.figure`, { scope }, content);
  const line = (row) => row.map((each, i) => cell(i ? "td" : "th", !i && "row", each, i));
  return el(
    "div.scrolls",
    { role: "group", "aria-label": caption, tabindex: 0 },
    el(
      "table",
      el("caption", caption),
      el(
        "thead",
        el(
          "tr",
          headings.map((each, i) => cell("th", "col", each, i)),
        ),
      ),
      el(
        "tbody",
        rows.map((row) => el("tr", line(row))),
      ),
    ),
  );
}

/** Pairs of a name and its value. */
export function facts(style, pairs) {
  return el(
    `dl.${style}`,
    pairs.filter(Boolean).map(([name, value]) => el("div", el("dt", name), el("dd", value))),
  );
}
