// Uploading a portfolio or curves, with the options for what a file does not say.

import { getAll, postFile } from "../core/api.js";
import { el, fill } from "../core/dom.js";
import { OPTIONS, UNITS } from "../core/labels.js";
import { RATE, TEXT } from "../core/numbers.js";
import { redraw } from "../core/router.js";
import { replaceAt, setAt, valueAt } from "../draft/store.js";
import { attempt, button, buttons } from "../forms/buttons.js";
import { faultsIn, faultsOf, faultSummary, place, showFaults } from "../forms/faults.js";
import { choiceField, fold, row, textField } from "../forms/fields.js";
import { mappingEditor } from "./mapping.js";

const CHOICES = {
  unit: UNITS,
  rate_unit: { percent: "Per cent (4.5)", fraction: "Fractions (0.045)" },
  date_order: { dmy: "Day, month, year", mdy: "Month, day, year" },
  decimal: { point: "Point (1,234.5)", comma: "Comma (1.234,5)" },
  tenor_unit: { months: "Months", years: "Years" },
};
const COMMON = ["rate_unit", "date_order", "decimal", "sheet", "encoding"];
const OPTIONS_OF = {
  portfolio: ["as_of", "currency", "unit", "bill_rate", "own_holdings", ...COMMON],
  curve: ["tenor_unit", ...COMMON],
};
const PER_CENT = { bill_rate: "%", own_holdings: "% of each security" };
const WITH_SIGN = { ...RATE, read: (text) => `${RATE.write(RATE.read(text))}%`, write: String };

function optionField(path, name) {
  const label = OPTIONS[name];
  if (CHOICES[name]) return choiceField(path, label, CHOICES[name], { none: "As the file says" });
  if (name in PER_CENT) return textField(path, label, WITH_SIGN, { unit: PER_CENT[name] });
  return textField(path, label, TEXT, { type: name === "as_of" ? "date" : "text" });
}

function nameFor(file, kind) {
  const stem = file.name
    .replace(/\.[^.]*$/, "")
    .normalize("NFKD")
    .replace(/\p{M}/gu, "");
  return (
    stem
      .replace(/[^\w.-]+/g, "-")
      .replace(/^[_.-]+|-+$/g, "")
      .slice(0, 100) || kind
  );
}

/** Each fault goes to the options that it asks for, and otherwise to the file. */
function placed(faults, kind) {
  const at = (name) => `page.reading.${kind}.${name}`;
  return faults.flatMap(({ field, message, options = [] }) => {
    if (OPTIONS_OF[kind].includes(field)) return [{ field: at(field), message }];
    const asked = options.filter((name) => OPTIONS_OF[kind].includes(name));
    return [
      { field: at("file"), message: field ? `In ${field}: ${message}` : message },
      ...asked.map((name) => ({
        field: at(name),
        message: "This may be needed to read the file.",
      })),
    ];
  });
}

/** `kind` is "portfolio" or "curve". `take` gets the saved version, and gives the id to focus. */
export function uploader(kind, label, help, take) {
  const path = ["page", "reading", kind];
  // Options are about one file, so they never outlast it.
  const forget = () => replaceAt(path, {});
  const [mapping, options] = [el("div"), el("div")];
  const input = el("input", {
    type: "file",
    id: `${kind}-file`,
    "aria-describedby": `${kind}-help at-page.reading.${kind}.file-fault`,
  });
  const drawOptions = () =>
    fill(options, row(OPTIONS_OF[kind].map((name) => optionField([...path, name], name))));

  async function read() {
    const [file] = input.files;
    const faults = file ? faultsIn(form) : placed([{ message: "Choose a file." }], kind);
    if (faults.length) return showFaults(form, faults);
    const query = { ...valueAt(path) };
    query.mapping &&= JSON.stringify(query.mapping);
    try {
      const focusId = await take(
        await postFile(`v1/${kind}s/${nameFor(file, kind)}/file`, query, file),
      );
      forget();
      await redraw(focusId);
    } catch (error) {
      if (!error.mapping) return showFaults(form, placed(faultsOf(error), kind));
      setAt([...path, "mapping"], error.mapping);
      fill(mapping, mappingEditor([...path, "mapping"]));
      const message = "Its layout is not a known one. Check the columns below, then read it again.";
      showFaults(form, placed([{ message }], kind));
    }
  }

  const submit = button("Read the file", read, { of: `of the ${kind}` });
  let isFirst = true;
  input.addEventListener("change", () => {
    if (!isFirst) {
      forget();
      fill(mapping);
      drawOptions();
    }
    isFirst = false;
    if (input.files.length) attempt(submit, read);
  });
  const field = place(
    el("div.field", el("label", { for: input.id }, label), input),
    `page.reading.${kind}.file`,
    label,
  );
  field.append(el("p.hint", { id: `${kind}-help` }, help));
  const folded = fold(`${kind}-options`, "What the file does not say", options);
  const form = el("div.upload", faultSummary(), field, mapping, folded, buttons(submit));
  forget();
  drawOptions();
  return form;
}

/** Offers the saved inputs of a kind, if there are any. */
export async function savedChooser(kind, take) {
  const saved = await getAll(`v1/${kind}s`);
  if (!saved.length) return null;
  const select = el(
    "select",
    { id: `saved-${kind}` },
    saved.map(({ name, version }) => el("option", `${name}, version ${version}`)),
  );
  const use = async () => redraw(await take(saved[select.selectedIndex]));
  return el(
    "div.chooser",
    el("div.field", el("label", { for: select.id }, `Or a saved ${kind}`), select),
    button("Use", use, { of: `the saved ${kind}` }),
  );
}
