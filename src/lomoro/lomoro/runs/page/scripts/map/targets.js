// Targets on the map, with the places where each may be.

import { inMetres } from "../run/run.js";
import { beliefAt, standingOf } from "../run/targets.js";
import { interpolated } from "../tools/series.js";
import { isDimmed, view } from "../view.js";
import { ALARM } from "./pen.js";

const DIAMOND = [
  [0, -11],
  [11, 0],
  [0, 11],
  [-11, 0],
];
const DIAL_COLOURS = { calm: "faint", warn: "warn", bad: "bad" };

export function drawBelief(pen, onScreen, target) {
  const { lost, places, foundChance } = beliefAt(target, view.time);
  const points = [];
  for (let k = 0; k < places.length; k += 2) points.push(inMetres(places[k], places[k + 1]));
  const isSought = Number.isFinite(foundChance);
  const usual = isSought || lost ? 0.8 : 0.45;
  const opacity = view.picked === target.id ? 0.95 : isDimmed(target) ? 0.1 : usual;
  const fill = isSought ? "sought" : lost ? "bad" : "belief";
  pen.dots(points.map(onScreen), isSought ? 5 : 3.5, { fill, opacity });
}

/** A target is a dot in a dial of its gap, or a diamond while nobody knows where it is. */
export function drawTarget(pen, onScreen, target) {
  const here = onScreen(interpolated(target.path, view.time));
  const { state, alarm, used } = standingOf(target, view.time);
  const rank = view.picked === target.id ? 0 : alarm === "calm" ? 4 : 1;
  if (state === "lost" || state === "sought") {
    const fill = state === "lost" ? "bad" : "sought";
    const diamond = DIAMOND.map(([right, down]) => [here[0] + right, here[1] + down]);
    pen.polygon(diamond, { fill, stroke: "card", width: 1.5 });
    pen.letter(here, "?", "card");
    const words = `${target.tag} ${state === "lost" ? "lost" : "not yet found"}`;
    return pen.label(here, words, Math.min(rank, 1), { ...ALARM, paper: fill });
  }
  pen.circle(here, 8.5, { fill: "card", opacity: 0.9 });
  pen.circle(here, 3.8, { fill: { watched: "good", late: "bad" }[state] ?? "ink" });
  if (state === "watched") pen.circle(here, 7, { stroke: "good", width: 2 });
  else pen.circle(here, 7, { stroke: DIAL_COLOURS[alarm], width: 2.5 }, Math.min(used, 1));
  if (state === "late") pen.label(here, `${target.tag} late`, rank, ALARM);
  else pen.label(here, target.tag, rank);
}
