// The form that asks for an order's values, or asks whether it is really meant.

import { byId, h, render } from "../tools/dom.js";
import { inWords, newId, send, tell } from "./orders.js";

const dialog = byId("dialog");

export const text = (name, label, more) => ({ name, label, type: "text", ...more });
export const tick = (name, label, more) => ({ name, label, type: "checkbox", ...more });
export const number = (name, label, more) => ({
  name,
  label,
  type: "number",
  step: "any",
  ...more,
});

function field({ label, hint, ...attributes }) {
  const input = h("input", { autocomplete: "off", ...attributes });
  return h("label", { class: attributes.type }, label, input, hint && h("small", {}, hint));
}

/** A field that is left empty is `undefined`, and so is left out of the order. */
function valuesOf(form) {
  const valueOf = ({ type, value, checked }) =>
    ({ text: value.trim(), number: Number(value), checkbox: checked })[type];
  const filled = [...form.querySelectorAll("input")].filter(({ value }) => value.trim());
  return Object.fromEntries(filled.map((input) => [input.name, valueOf(input)]));
}

/**
 * Ask, and send `order(values)`. A refusal leaves the form open, to be put right. The order keeps
 * its id until an answer comes, so sending it again cannot apply it twice.
 */
export function ask({ title, about, fields = [], verb, isFinal, order }) {
  let [id, isSending] = [newId(), false];

  async function onsubmit(event) {
    event.preventDefault();
    if (isSending) return;
    isSending = true;
    const [form, given] = [event.target, order(valuesOf(event.target))];
    const say = (words) => (form.querySelector(".problem").textContent = words);
    const submit = async () => tell(title, await send(given, id), id, submit);
    say("");
    form.ariaBusy = true;
    const answer = await send(given, id);
    form.ariaBusy = isSending = false;
    const isShown = form.isConnected && dialog.open;
    if (answer.done || !isShown) tell(title, answer, id, submit);
    if (!isShown) return;
    if (answer.done) return dialog.close();
    say(inWords(answer));
    if (!answer.isUnknown) id = newId();
  }

  const cancel = { type: "button", onclick: () => dialog.close(), autofocus: isFinal ? "" : null };
  const form = h(
    "form",
    { key: id, onsubmit },
    h("h2", { id: "dialog-title" }, title),
    about && h("p", {}, about),
    h("div.fields", {}, fields.map(field)),
    h("p.problem", { role: "alert" }),
    h(
      "div.controls",
      {},
      h("button", { ...cancel, "data-order": "" }, "Cancel"),
      h("button", { class: isFinal ? "danger" : "primary", "data-order": "" }, verb),
    ),
  );
  render(dialog, form);
  dialog.showModal();
}
