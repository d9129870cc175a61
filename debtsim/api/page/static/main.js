import { get } from "./core/api.js";
import { el, fill } from "./core/dom.js";
import { forgetKey, heldKey } from "./core/key.js";
import { start } from "./core/router.js";
import { analysisView } from "./views/analysis.js";
import { runView } from "./views/run.js";
import { runsView } from "./views/runs.js";
import { schedulesView } from "./views/schedules.js";

async function showCaller() {
  const { name, role } = await get("page/caller");
  const signOut = () => {
    forgetKey();
    location.reload();
  };
  const button = el("button.link", { type: "button", onclick: signOut }, "Sign out");
  fill(document.getElementById("caller"), `${name} (${role}) `, button);
}

document
  .getElementById("skip")
  .addEventListener("click", () => document.querySelector("h1").focus());
document.addEventListener("key-entered", showCaller);
if (heldKey()) showCaller();
if (!location.hash) history.replaceState(null, "", "#/new");

start(async ([section, part], query, signal) => {
  if (section === "runs") return part ? runView(part, signal) : runsView(query);
  return section === "schedules" ? schedulesView() : analysisView(part);
});
