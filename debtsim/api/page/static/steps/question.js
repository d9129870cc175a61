// Step 5: what to ask of the draft.

import { ANALYSES } from "../analyses/kinds.js";
import { card, el, facts } from "../core/dom.js";
import { counted, day, money } from "../core/labels.js";
import { amounts, fixed, TEXT, UNIT_SIZE } from "../core/numbers.js";
import { redraw } from "../core/router.js";
import { draft, setAt } from "../draft/store.js";
import { optionCard, row, textField } from "../forms/fields.js";
import { baselineField } from "./strategies.js";

function option([kind, { title, about }]) {
  const onchange = () => {
    setAt(["page", "analysis"], kind);
    redraw();
  };
  const input = el("input", {
    type: "radio",
    name: "analysis",
    id: `analysis-${kind}`,
    checked: draft.page.analysis === kind,
    onchange,
  });
  return optionCard(input, title, about);
}

function summary() {
  const { book, economy } = draft.page;
  const total = book.size / UNIT_SIZE[draft.unit];
  return facts("summary", [
    [
      "Debt",
      `${money(draft).replace(/^\w+/, `$& ${amounts(total)(total)}`)} on ${day(book.as_of)}`,
    ],
    [
      "Economy",
      economy.title + (economy.standing === "borrowed" ? ", borrowed as an illustration" : ""),
    ],
    (draft.model.stress || draft.shocks?.length > 0) && [
      "Bad times",
      [
        draft.model.stress && "A rare crisis. ",
        draft.shocks?.length > 0 && `${counted(draft.shocks.length, "shock")} on every path.`,
      ],
    ],
    draft.models && ["Rival models", Object.keys(draft.models).join(", ")],
    ["Strategies", draft.strategies.map(({ name }) => name).join(", ")],
    ["Simulation", `${fixed(draft.paths)} paths over ${counted(draft.horizon_years, "year")}`],
  ]);
}

export function questionStep() {
  const { form } = ANALYSES[draft.page.analysis];
  return [
    card(
      "The question",
      el(
        "fieldset",
        el("legend.unseen", "Question"),
        el("div.options", Object.entries(ANALYSES).map(option)),
      ),
    ),
    form?.(),
    card(
      "What will be run",
      summary(),
      el(
        "div.halves",
        row(
          textField(["page", "label"], "Name of the run", TEXT, {
            hint: "Optional. To find it by.",
          }),
        ),
        baselineField(),
      ),
    ),
  ];
}
