// Setting up a run, step by step. A step's fields are its checks, so each is drawn to be checked.

import { ANALYSES } from "../analyses/kinds.js";
import { post } from "../core/api.js";
import { el, heading } from "../core/dom.js";
import { go } from "../core/router.js";
import { draftRequest } from "../draft/request.js";
import { draft, replaceDraft, setAt } from "../draft/store.js";
import { button, buttons } from "../forms/buttons.js";
import { faultsIn, faultsOf, faultSummary, placeOf, showFaults } from "../forms/faults.js";
import { economyStep } from "../steps/economy.js";
import { instrumentsStep } from "../steps/instruments.js";
import { portfolioStep } from "../steps/portfolio.js";
import { questionStep } from "../steps/question.js";
import { strategiesStep } from "../steps/strategies.js";

const STEPS = [
  { name: "portfolio", title: "Portfolio", draw: portfolioStep },
  { name: "economy", title: "Economy", draw: economyStep },
  { name: "instruments", title: "Instruments", draw: instrumentsStep },
  { name: "strategies", title: "Strategies", draw: strategiesStep },
  { name: "run", title: "Run", draw: questionStep },
];
const LAST = STEPS.length - 1;
const addressOf = (step) => `#/new/${step.name}`;
const furthest = () => (draft.page.economy ? LAST : draft.page.book ? 1 : 0);
// The faults that the next step to be drawn is to show.
let pending = [];

async function drawnSteps() {
  const drawn = [];
  for (const step of STEPS.slice(1)) drawn.push({ step, root: el("div", null, await step.draw()) });
  return drawn;
}

/** Opens the first step that has a field of these faults, with them shown. */
export async function mend(faults) {
  const drawn = await drawnSteps();
  const holder = drawn.find(({ root }) => faults.some(({ field }) => placeOf(root, field)));
  pending = faults;
  go(addressOf((holder ?? drawn.at(-1)).step));
}

async function submit() {
  const faults = (await drawnSteps())
    .map(({ root }) => faultsIn(root))
    .find((found) => found.length);
  if (faults) return mend(faults);
  try {
    const { route } = ANALYSES[draft.page.analysis];
    const run = await post(route, { label: draft.page.label }, await draftRequest());
    setAt(["page", "lastRun"], run.id);
    go(`#/runs/${run.id}`);
  } catch (error) {
    const placed = (fault) => (fault.field === "label" ? { ...fault, field: "page.label" } : fault);
    await mend(faultsOf(error).map(placed));
  }
}

function stepper(current) {
  const item = (step, i) => {
    const words = [el("span.number", i + 1), el("span.words", step.title)];
    const link = { href: addressOf(step), "aria-current": i === current && "step" };
    return el("li", i <= furthest() ? el("a", link, words) : el("span", words));
  };
  return el("nav.steps", { "aria-label": "Steps" }, el("ol", STEPS.map(item)));
}

function startAgain() {
  if (!confirm("Clear this draft? Saved portfolios and past runs stay.")) return;
  replaceDraft();
  go(addressOf(STEPS[0]));
}

export async function analysisView(name = draft.page.step) {
  const index = Math.min(
    Math.max(
      STEPS.findIndex((step) => step.name === name),
      0,
    ),
    furthest(),
  );
  const [step, next] = STEPS.slice(index);
  draft.page.step = step.name;
  const proceed = () => {
    const faults = index ? faultsIn(root) : [];
    if (faults.length) showFaults(root, faults);
    else go(addressOf(next));
  };
  const root = el(
    "div",
    heading(step.title),
    faultSummary(),
    await step.draw(),
    draft.page.book &&
      el(
        "div.onward",
        buttons(
          next
            ? button(`Continue to ${next.title.toLowerCase()}`, proceed, { style: "primary" })
            : button("Run", submit, { style: "primary" }),
        ),
        button("Start again", startAgain, { style: "link" }),
      ),
  );
  if (pending.length) showFaults(root, pending.splice(0));
  return [stepper(index), root];
}
