// Sending orders, and showing the answer to each. The server carries out an id only once.

import { byId, h, render } from "../tools/dom.js";
import { capitalised } from "../tools/words.js";
import { post } from "./server.js";

const DONE_SHOWN_FOR = 5000; // milliseconds. Any other answer stays until it is dismissed.
const MOST_ANSWERS = 3;

const underWay = new Set();
let answers = [];

export function newId() {
  const bytes = crypto.getRandomValues(new Uint8Array(16));
  return [...bytes].map((byte) => byte.toString(16).padStart(2, "0")).join("");
}

export const send = (order, id) => post("orders", { id, order });

export function inWords({ done, isUnknown, message }) {
  if (isUnknown) return "No answer came, so it may or may not be done. Sending it again is safe.";
  return `${done ? "Done" : "Refused"}: ${message}`;
}

/** Send an order that needs no form. `what` names it until its answer comes. */
export async function give(what, order, id = newId()) {
  const text = JSON.stringify(order);
  if (underWay.has(text)) return;
  underWay.add(text);
  show({ id, tone: "over", words: `${capitalised(what)}: sent, and waiting for the answer` });
  const answer = await send(order, id);
  underWay.delete(text);
  tell(what, answer, id, () => give(what, order, id));
}

export function tell(what, answer, id, again) {
  const tone = answer.done ? "good" : answer.isUnknown ? "warn" : "bad";
  const words = answer.done ? inWords(answer) : `${capitalised(what)}. ${inWords(answer)}`;
  show({ id, tone, words, again: answer.isUnknown && again });
  if (answer.done) setTimeout(() => dismiss(id), DONE_SHOWN_FOR);
}

function show(answer) {
  answers = [...answers.filter(({ id }) => id !== answer.id), answer];
  const done = answers.filter(({ tone }) => tone === "good");
  if (answers.length > MOST_ANSWERS && done[0] !== answer) dismiss(done[0]?.id);
  else update();
}

function dismiss(id) {
  answers = answers.filter((answer) => answer.id !== id);
  update();
}

function update() {
  const entry = ({ id, tone, words, again }) =>
    h(
      "div.answer",
      { key: id, class: tone },
      h("p", {}, words),
      again && h("button", { "data-order": "", onclick: again }, "Send again"),
      h("button.plain", { key: "x", "aria-label": "Dismiss", onclick: () => dismiss(id) }, "✕"),
    );
  render(byId("answers"), answers.map(entry));
}

/** The second click of a double click, or a held key, must not press what the first brought up. */
export function ignoreRepeats() {
  function ignore(event) {
    event.preventDefault();
    event.stopPropagation();
  }
  const isRepeatedClick = ({ detail, target }) => detail > 1 && target.closest("[data-order]");
  addEventListener("click", (event) => isRepeatedClick(event) && ignore(event), true);
  addEventListener(
    "keydown",
    (event) => event.repeat && event.key === "Enter" && ignore(event),
    true,
  );
}
