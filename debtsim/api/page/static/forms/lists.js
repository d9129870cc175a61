// Lists of the draft whose entries can be added and removed.

import { capital } from "../core/labels.js";
import { forgetTyped, setAt, valueAt } from "../draft/store.js";
import { buttons, editButton } from "./buttons.js";
import { group, idAt } from "./fields.js";

/**
 * `fields(path, of)` draws an entry, and `create()` makes one, whose field `first` takes the focus.
 * `within` names what holds the list. An emptied list is removed, which leaves the default.
 */
export function listField(path, noun, { fields, create, first, within }) {
  const entries = valueAt(path) ?? [];
  const addId = `${idAt(path)}-add`;

  function entry(_, i) {
    const of = `${noun} ${i + 1}${within ? ` of ${within}` : ""}`;
    const remove = () => {
      setAt(path, entries.length > 1 ? entries.toSpliced(i, 1) : undefined);
      forgetTyped(path);
      return addId;
    };
    const removal = buttons(
      editButton(`Remove this ${noun}`, remove, { style: "link", of: `(${of})` }),
    );
    const node = group(
      [...path, i],
      `${capital(noun)} ${i + 1}`,
      [fields([...path, i], of), removal],
      { label: capital(of) },
    );
    node.classList.add("entry");
    return node;
  }

  const add = () => {
    setAt(path, [...entries, create()]);
    return idAt([...path, entries.length, first].flat());
  };
  return [
    entries.map(entry),
    buttons(editButton(`Add a ${noun}`, add, { id: addId, of: within && `to ${within}` })),
  ];
}
