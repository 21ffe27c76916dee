// What needs the operator: alerts that are active, or that nobody has acknowledged yet.

import { run } from "../run/run.js";
import { byId, h, render } from "../tools/dom.js";
import { joined } from "../tools/words.js";
import { mayCommand, swapButton } from "./controls.js";
import { momentButton, subjectOf } from "./log.js";
import { newId, tell } from "./orders.js";
import { post } from "./server.js";
import { chime } from "./sound.js";

const GRAVE = new Set(["miss", "lost", "dropped", "uav", "planner", "node", "recorder"]);

let seen = null;

async function acknowledge(alerts) {
  const answer = await post("acknowledgements", { alerts: alerts.map((alert) => alert.id) });
  if (!answer.done) tell("acknowledge", answer, newId(), () => acknowledge(alerts));
}

function acknowledgeButton(words, alerts, label) {
  const onclick = () => acknowledge(alerts);
  return h("button", { key: "acknowledge", "data-order": "", "aria-label": label, onclick }, words);
}

function entry(alert) {
  const { id, time, kind, subject, message, active, acknowledged } = alert;
  const uav = run.uavs.find(({ name }) => name === subject) ?? { name: subject, label: subject };
  return h(
    "li.alert",
    { key: id, class: acknowledged ? "known" : GRAVE.has(kind) ? "bad" : "warn" },
    h("p", {}, kind === "miss" && h("b", {}, "Miss: "), subjectOf(subject), message),
    h(
      "div.controls",
      {},
      momentButton(time, subject),
      h("small", {}, joined(active && "active", acknowledged && "acknowledged")),
      mayCommand() && kind === "swap" && active && swapButton(uav),
      mayCommand() && !acknowledged && acknowledgeButton("Acknowledge", [alert]),
    ),
  );
}

export function showAlerts() {
  const fresh = run.alerts.filter((alert) => !alert.acknowledged);
  const known = run.alerts.filter((alert) => alert.acknowledged && alert.active);
  const news = fresh.filter(({ id }) => seen && !seen.has(id));
  seen = new Set(run.alerts.map((alert) => alert.id));
  if (news.length) {
    chime(news.some(({ kind }) => GRAVE.has(kind)));
    byId("spoken").textContent = `Alert: ${news[0].subject} ${news[0].message}`;
  }
  const urgency = (alert) => 2 * (alert.kind === "swap" && alert.active) + GRAVE.has(alert.kind);
  const shown = [...fresh.sort((a, b) => urgency(b) - urgency(a)), ...known];
  const calm = !shown.length && h("p.empty", {}, "Nothing needs attention.");
  render(byId("alerts"), h("ul", {}, shown.map(entry)), calm);
  byId("alert-count").textContent = fresh.length ? `${fresh.length} new` : "";
  const canClear = mayCommand() && fresh.length > 1;
  render(byId("alert-tools"), canClear && acknowledgeButton("Acknowledge all", fresh));
}
