// The targets, the most urgent first.

import { run } from "../run/run.js";
import { byUrgency, counted, inWords, nextWatch, standingOf, targetsAt } from "../run/targets.js";
import { byId, h } from "../tools/dom.js";
import { largest } from "../tools/series.js";
import { duration, joined, percent } from "../tools/words.js";
import { view } from "../view.js";
import { badge, meter } from "./list.js";

const BADGES = {
  watched: ["good", "Watched"],
  sought: ["sought", "Not yet found"],
  lost: ["bad", "Lost"],
  late: ["bad", "Late"],
};

export function targetRows() {
  const standings = targetsAt(view.time).map((target) => standingOf(target, view.time));
  const count = (state) => standings.filter((it) => it.state === state).length;
  const some = Object.entries(BADGES).map(
    ([it, [, words]]) => count(it) && `${count(it)} ${words}`,
  );
  byId("target-count").textContent = joined(`${standings.length} in all`, ...some).toLowerCase();
  return standings.sort(byUrgency).map(targetRow);
}

function targetRow(standing) {
  const { target, state, alarm, risk, used } = standing;
  const hasRisk = risk !== null && !["watched", "late"].includes(state);
  return {
    item: target,
    tone: ["lost", "late"].includes(state) ? "alarm" : "",
    summary: [
      h(
        "span.line",
        {},
        h("span.name", {}, target.label),
        hasRisk && h("span.risk", { class: alarm }, `${percent(risk)} risk`),
        state in BADGES && badge(...BADGES[state]),
      ),
      state === "sought" ? meter(standing.foundChance, "sought") : meter(used, alarm),
      h("small.line", {}, h("span", {}, inWords(standing)), state !== "watched" && coming(target)),
    ],
    details: () => details(standing),
  };
}

function coming(target) {
  const next = nextWatch(target, view.time);
  if (!next) return h("span", {}, run.isUnderWay ? "no UAV due yet" : "no later watch");
  const wait = next.time - view.time;
  const dot = h("i", { style: `--i: var(--${next.uav.colour})` });
  const when = wait < 0.5 ? "now" : `${next.orLater ? "after" : "in"} ${duration(wait)}`;
  return h("span", {}, dot, `${next.uav.tag} ${when}`);
}

function details({ target, limit }) {
  const begun = target.gaps.filter(([start]) => start <= view.time);
  const lengths = begun.map(([start, end]) => counted(target, start, Math.min(end, view.time)));
  return joined(
    target.is_place && "A fixed place",
    target.reports && "Reports its own position",
    limit && `Allowed gap ${limit} s`,
    `longest so far ${Math.floor(largest(lengths, 0))} s`,
    target.priority && `priority ${target.priority}`,
  );
}
