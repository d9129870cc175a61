// One run: its progress, and then its result or why it has none.

import { ANALYSES } from "../analyses/kinds.js";
import { get, post } from "../core/api.js";
import { announce, el, heading, hint, list, notice } from "../core/dom.js";
import { capital, moment } from "../core/labels.js";
import { percent } from "../core/numbers.js";
import { go, redraw } from "../core/router.js";
import { copyRun } from "../draft/economy.js";
import { draft, save } from "../draft/store.js";
import { button, buttons } from "../forms/buttons.js";
import { faultSummary } from "../forms/faults.js";
import { mend } from "./analysis.js";
import { downloads, resultOf } from "./result.js";
import { badgeOf, kindOf, titleOf } from "./runs.js";

const isActive = ({ status }) => ["queued", "running"].includes(status);
const pause = (seconds) => new Promise((resolve) => setTimeout(resolve, seconds * 1000));

function progressOf(first, signal) {
  const bar = el("progress", { id: "progress", max: 1 });
  const words = el("label", { for: "progress" });
  const show = ({ status, progress }) => {
    bar.value = progress;
    words.textContent =
      status === "queued" ? "Waiting for a worker" : `Running: ${percent(progress, 0)}`;
  };
  async function follow() {
    while (!signal.aborted) {
      try {
        const run = await get(`v1/runs/${first.id}`, { wait: 0.5 });
        if (signal.aborted) return;
        if (!isActive(run)) {
          announce(`The run ${run.status === "cancelled" ? "was cancelled" : run.status}.`);
          return redraw();
        }
        show(run);
      } catch (error) {
        if (error.status === 404 && !signal.aborted) return redraw();
        words.textContent = "The service is not answering. Still trying…";
        await pause(2);
      }
    }
  }
  show(first);
  follow();
  return el(
    "section.card",
    words,
    bar,
    hint("You can leave this page. The run goes on, and is listed under Runs."),
    buttons(button("Cancel the run", () => post(`v1/runs/${first.id}/cancel`))),
  );
}

/** Makes this run's request the draft, unless the draft is what it was run from. */
async function reopen(run) {
  const isOwn = draft.page.lastRun === run.id;
  if (!isOwn && draft.page.book && !confirm("Replace your draft with a copy of this run?"))
    return false;
  if (!isOwn) await copyRun(run);
  draft.page.lastRun = run.id;
  save();
  return true;
}

const faultsOf = (run) => get(`page/runs/${run.id}/faults`);

async function failureOf(run) {
  const lines = (await faultsOf(run)).map(({ field, message }) => [
    capital(message),
    field && el("span.hint", ` (${field})`),
  ]);
  return notice("fault", "The run failed", list(lines));
}

export async function runView(id, signal) {
  const run = await get(`v1/runs/${encodeURIComponent(id)}`);
  const edit = async () => {
    if (!(await reopen(run))) return;
    if (run.error?.errors.length) await mend(await faultsOf(run));
    else go(run.kind === "simulation" ? "#/new/strategies" : "#/new/run");
  };
  const outcome = {
    succeeded: () => resultOf(run, signal, () => reopen(run)),
    failed: () => failureOf(run),
    cancelled: () => notice("info", "The run was cancelled"),
  }[run.status];
  return el(
    "div",
    el(
      "div.title",
      el(
        "div",
        heading(titleOf(run)),
        hint(
          badgeOf(run),
          ` ${[kindOf(run), moment(run.created_at)].filter((words) => words !== titleOf(run)).join(", ")}`,
        ),
      ),
      buttons(
        run.status === "succeeded" && downloads(run),
        run.kind in ANALYSES && button("Edit and run again", edit),
      ),
    ),
    faultSummary(),
    outcome ? await outcome() : progressOf(run, signal),
  );
}
