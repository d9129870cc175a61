// Step 1: the debt to start from.

import { announce, card, el, hint, notice } from "../core/dom.js";
import { bookAt, chooseBook } from "../draft/book.js";
import { chooseExample, examples } from "../draft/economy.js";
import { draft } from "../draft/store.js";
import { buttons, editButton } from "../forms/buttons.js";
import { READING_ID, readingOf } from "./reading.js";
import { savedChooser, uploader } from "./upload.js";

const HELP =
  "A spreadsheet, CSV or XML with a row for each security or loan, or the list that the debt " +
  "office of the US, the UK, Canada, France or Germany publishes. It is saved on the service.";

async function takeSaved({ name, version }) {
  await chooseBook({ kind: "saved", name, version }, `${name}, version ${version}`);
  announce("The portfolio was read.");
  return READING_ID;
}

async function takeExample(example) {
  await chooseBook({ kind: "example", name: example.name }, `The example “${example.title}”`);
  chooseExample(example);
  return READING_ID;
}

export async function portfolioStep() {
  const { book, cleared } = draft.page;
  const offers = (await examples()).map((each) => editButton(each.title, () => takeExample(each)));
  return [
    card(
      book ? "Use another portfolio" : "The debt to start from",
      el(
        "div.halves",
        uploader("portfolio", "Portfolio file", HELP, takeSaved),
        el(
          "div",
          await savedChooser("portfolio", takeSaved),
          el("h3", "Or try an example"),
          hint("Each comes with its economy and strategies."),
          buttons(offers),
        ),
      ),
    ),
    cleared &&
      notice(
        "info",
        "This is another debt, or another date",
        el("p", `So ${cleared} of the last one were cleared.`),
      ),
    book && readingOf(book, await bookAt(book.source)),
  ];
}
