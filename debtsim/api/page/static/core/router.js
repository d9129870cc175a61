// Shows the view that the address names.

import { el, fill, heading, notice } from "./dom.js";
import { capital } from "./labels.js";

const main = document.querySelector("main");
let viewAt = null;
let showing = new AbortController();

async function show() {
  showing.abort();
  const { signal } = (showing = new AbortController());
  const [path, query] = location.hash.replace(/^#\/?/, "").split("?");
  main.ariaBusy = "true";
  let content;
  try {
    content = await viewAt(path.split("/"), new URLSearchParams(query), signal);
  } catch (error) {
    const again = el("button", { type: "button", onclick: arrive }, "Try again");
    content = [
      heading("This cannot be shown"),
      notice("fault", `${capital(error.message)}.`),
      again,
    ];
  }
  if (signal.aborted) return false;
  fill(main, content);
  main.ariaBusy = "false";
  document.title = `${main.querySelector("h1").textContent} – debtsim`;
  for (const link of document.querySelectorAll(".masthead nav a")) {
    link.ariaCurrent = link.hash && location.hash.startsWith(link.hash) ? "page" : null;
  }
  return true;
}

async function arrive() {
  if (!(await show())) return;
  scrollTo(0, 0);
  (main.querySelector(".faults:not(:empty)") ?? main.querySelector("h1")).focus();
}

/** Draws the view again after its structure has changed. The focus stays, or goes to `focusId`. */
export async function redraw(focusId = document.activeElement.id) {
  const open = [...main.querySelectorAll("details[id][open]")].map(({ id }) => id);
  const place = scrollY;
  if (!(await show())) return;
  for (const id of open) document.getElementById(id)?.setAttribute("open", "");
  scrollTo(0, place);
  const target = document.getElementById(focusId);
  if (target) target.focus();
  else main.querySelector("h1").focus({ preventScroll: true });
}

export function go(hash) {
  if (location.hash === hash) arrive();
  else location.hash = hash;
}

/** `view(parts, query, signal)` gives the content; the signal tells it that it has been left. */
export function start(view) {
  viewAt = view;
  addEventListener("hashchange", arrive);
  return show();
}
