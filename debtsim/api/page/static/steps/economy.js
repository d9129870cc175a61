// Step 2: the economy that every strategy meets.

import { getAll } from "../core/api.js";
import { card, el, hint, notice } from "../core/dom.js";
import { day, money } from "../core/labels.js";
import { redraw } from "../core/router.js";
import { canLend, chooseExample, chooseSavedModel, examples, suitsBook } from "../draft/economy.js";
import { draft } from "../draft/store.js";
import { attempt } from "../forms/buttons.js";
import { place } from "../forms/faults.js";
import { optionCard, tickField } from "../forms/fields.js";
import { assumptions, settings } from "./assumptions.js";
import { crisis } from "./crisis.js";
import { currencies } from "./currencies.js";
import { curves } from "./curves.js";
import { warningsOf } from "./reading.js";

function option(choice, title, about, choose) {
  const checked = draft.page.economy?.choice === choice;
  const input = el("input", {
    type: "radio",
    name: "economy",
    id: `economy-${choice}`,
    checked,
    disabled: !choose,
  });
  const change = async () => {
    try {
      await choose();
    } finally {
      const held = document.getElementById(`economy-${draft.page.economy?.choice}`);
      input.checked = false;
      if (held) held.checked = true;
    }
    await redraw(input.id);
  };
  input.addEventListener("change", () => attempt(input, change));
  return optionCard(input, title, about);
}

function exampleOption(example) {
  const { name, title, about, request } = example;
  const isUsable = suitsBook(example) || canLend(example);
  const fit = suitsBook(example)
    ? "Made for this debt."
    : isUsable
      ? "Made for another debt or date."
      : "Only for its own debt.";
  const words = `${about} ${request.currency}, ${day(request.as_of)}. ${fit}`;
  return option(`example:${name}`, title, words, isUsable && (() => chooseExample(example)));
}

async function chooser() {
  const saved = (await getAll("v1/models")).filter(({ source }) => !source.example);
  const { economy } = draft.page;
  const options = [
    economy?.standing === "copied" && option("copied", economy.title, "As it was run.", () => {}),
    saved.map(({ name, version, created_at }) =>
      option(`saved:${name}`, name, `Saved model, version ${version}, of ${day(created_at)}.`, () =>
        chooseSavedModel(name),
      ),
    ),
    (await examples()).map(exampleOption),
  ];
  const node = el("fieldset", el("legend.unseen", "Economy"), el("div.options", options));
  return place(node, "model", "Economy", () => !economy && "Choose one.");
}

function standingOf({ standing, title, currency, as_of, warnings = [] }) {
  const debt = `${draft.currency} on ${day(draft.as_of)}`;
  const confirm = (words) =>
    tickField(["page", "economy", "confirmed"], words, {
      required: "Tick this, or choose another economy.",
      short: "Economy",
    });
  if (standing === "borrowed") {
    return notice(
      "caution",
      "This example was not made for your debt",
      el(
        "p",
        `“${title}” describes a debt in ${currency} on ${day(as_of)}, and yours is in ${debt}. Its GDP, ` +
          "budget, growth, inflation and interest rates have been left out: enter your own below. How much " +
          "they vary, and how often recessions come, are still the example’s, and the report will say so.",
      ),
      confirm("Borrow these, and treat the results as an illustration"),
    );
  }
  if (standing !== "saved") return null;
  const amounts = draft.model.fiscal.scale === "gdp" ? "" : `, with its budget in ${money(draft)}`;
  return [
    warningsOf(warnings),
    notice(
      "info",
      "A saved model does not say which country it describes",
      confirm(`This model and its curve suit the debt in ${debt}${amounts}`),
    ),
  ];
}

export async function economyStep() {
  const { economy } = draft.page;
  return [
    card(
      "The model",
      hint("It draws the paths of growth, interest rates, prices and the budget."),
      await chooser(),
      economy && standingOf(economy),
    ),
    economy && [assumptions(), await curves(), currencies(), crisis(), settings()],
  ];
}
