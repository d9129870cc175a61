import { el } from "../core/dom.js";
import { redraw } from "../core/router.js";
import { save } from "../draft/store.js";
import { faultsOf, showFaults } from "./faults.js";

/** Runs `action` for a control, once at a time, and shows any failure in the nearest summary. */
export async function attempt(control, action) {
  if (control.ariaDisabled) return;
  control.ariaDisabled = "true"; // `disabled` would drop the keyboard's focus
  try {
    await action();
  } catch (error) {
    if (control.isConnected) showFaults(control.closest(":has(> .faults)"), faultsOf(error));
  } finally {
    control.ariaDisabled = null;
  }
}

/** `style` is "plain", "primary" or "link". `of` tells it from its namesakes, to a screen reader. */
export function button(words, action, { style = "plain", of, id } = {}) {
  const node = el(
    `button.${style}`,
    { type: "button", id },
    words,
    of && el("span.unseen", ` ${of}`),
  );
  node.addEventListener("click", () => attempt(node, action));
  return node;
}

/** Changes the draft's structure. `change` may give the id of what is to have the focus. */
export function editButton(words, change, options) {
  const action = async () => {
    const focusId = await change();
    save();
    await redraw(focusId);
  };
  return button(words, action, options);
}

export const buttons = (...children) => el("div.buttons", null, children);
