// The API key. It is held for this tab alone, and never goes into an address.

import { el } from "./dom.js";
import { capital } from "./labels.js";

const PLACE = "debtsim.key";
let asking = null;

export const heldKey = () => sessionStorage.getItem(PLACE);
export const forgetKey = () => sessionStorage.removeItem(PLACE);

/** Resolves once a key has been entered. `refusal` is why the last one would not do. */
export function askForKey(refusal) {
  asking ??= new Promise((resolve) => {
    const input = el("input", {
      id: "key",
      type: "password",
      required: true,
      pattern: " *[!-~]+ *", // what a header can carry
      autocomplete: "off",
      "aria-invalid": refusal && "true",
      "aria-describedby": refusal && "key-fault",
    });
    const submit = (event) => {
      event.preventDefault();
      sessionStorage.setItem(PLACE, input.value.trim());
      dialog.remove();
      asking = null;
      resolve();
      document.dispatchEvent(new Event("key-entered"));
    };
    const dialog = el(
      "dialog",
      { "aria-labelledby": "key-title", onclose: () => dialog.isConnected && dialog.showModal() },
      el(
        "form",
        { onsubmit: submit },
        el("h2", { id: "key-title" }, "This service needs a key"),
        el("p", "Whoever runs it can make you one. It is kept until you close this tab."),
        el(
          "div.field",
          el("label", { for: "key" }, "API key"),
          input,
          refusal && el("p.fault-text", { id: "key-fault" }, `${capital(refusal)}.`),
        ),
        el("button.primary", "Sign in"),
      ),
    );
    document.body.append(dialog);
    dialog.showModal();
  });
  return asking;
}
