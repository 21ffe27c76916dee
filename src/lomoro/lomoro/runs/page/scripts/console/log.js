// The record under the first screen: figures, misses, orders, alerts and the verdict's limits.

import { clock, run } from "../run/run.js";
import { byId, h, render } from "../tools/dom.js";
import { held } from "../tools/series.js";
import { capitalised, percent } from "../tools/words.js";

const RULES = { no_fly: "no-fly zone", keep_in: "keep-in area" };

export const momentButton = (time, subject) =>
  h("button.moment", { key: "moment", "data-time": time, "data-subject": subject }, clock(time));

export function subjectOf(name) {
  const item = [...run.targets, ...run.uavs].find((it) => it.name === name);
  return name && h("b", { title: name }, `${item?.label ?? name} `);
}

function fill(id, entries, whenEmpty) {
  const line = ({ key, time, subject, words, note }) =>
    h("li", { key }, momentButton(time, subject), h("p", {}, words, note && h("small", {}, note)));
  render(byId(id), h("ul", {}, entries.map(line)), !entries.length && h("p.empty", {}, whenEmpty));
}

function missEntry({ time, kind, target, uav, cause, explanation }) {
  const subject = target ?? uav;
  const rule = capitalised(RULES[kind] ?? kind.replaceAll("_", " "));
  const words = [subjectOf(subject), `${rule}: ${cause}`];
  const note = explanation && `Cause: ${explanation}`;
  return { key: JSON.stringify([time, kind, target, uav]), time, subject, words, note };
}

function orderEntry({ number, time, source, kind, subject, done, message }) {
  const words = [!done && h("b.refused", {}, "Refused: "), message];
  return {
    key: number,
    time,
    subject,
    words,
    note: `${kind.replaceAll("_", " ")}, from ${source}`,
  };
}

function alertEntry({ id, time, subject, message }) {
  return { key: id, time, subject, words: [subjectOf(subject), message] };
}

function tiles({
  active_uavs: active,
  mean_airborne: airborne,
  peak_active: peak,
  longest_gap: gap,
}) {
  return [
    [
      String(held(run.airborne, run.duration)),
      "in the air now",
      `${airborne.toFixed(2)} is the mean so far`,
    ],
    [active.toFixed(2), "active UAVs, as a mean", "with the recharging that is still owed"],
    [String(peak), "flying or charging, at most", `of ${run.uavs.length} in the fleet`],
    [percent(gap), "longest gap", "as a share of its target's limit"],
  ].map(([value, label, note]) => h("div", {}, h("b", {}, value), label, h("small", {}, note)));
}

export function showLog() {
  const latest = [...run.latest_misses].sort((a, b) => b.time - a.time);
  fill("misses", latest.map(missEntry), "There is no miss.");
  fill("orders", run.orders.map(orderEntry), "No order has been given.");
  fill("history", run.alerts.filter((it) => it.kind !== "miss").map(alertEntry), "There was none.");
  render(byId("figures"), tiles(run.figures));
  const caveats = [...run.verdict.caveats, ...run.notes];
  render(
    byId("caveats"),
    caveats.map((words) => h("li", {}, words)),
  );
  byId("caveats").parentNode.hidden = !caveats.length;
}
