// The data of a run. A report has all of it from the start, and the console adds to it.

import { shortened, stopwatch } from "../tools/words.js";

const UAV_COLOURS = 8; // as many as the style sheet has; none is red or amber
const LETTERS = { label: 30, tag: 16 }; // in a list, and on the map or a chart

export const run = {};

/** Give each of `items` an `id`, and short names by which it can still be told from the others. */
export function enrol(kind, items) {
  if (items.every((item) => item.id)) return;
  const names = items.map((item) => item.name);
  for (const item of items) {
    Object.assign(item, { kind, id: `${kind} ${item.key ?? item.name}` });
    for (const [use, most] of Object.entries(LETTERS))
      item[use] = shortened(item.name, names, most);
  }
}

/** Take in `data`. A UAV's colour follows from its place in the fleet, so all pages agree. */
export function learn(data) {
  Object.assign(run, data);
  enrol("uav", run.uavs);
  enrol("target", run.targets);
  enrol("station", run.site.stations);
  run.uavs.forEach((uav, k) => (uav.colour = `uav-${k % UAV_COLOURS}`));
}

/** Return a moment as a clock time in the field, and otherwise as the time since the start. */
export function clock(time) {
  if (!run.began) return stopwatch(Math.max(time, 0));
  const moment = new Date(1000 * (run.began + time));
  return moment.toLocaleTimeString("en-GB", { timeZone: run.timezone ?? undefined });
}

export const isPresent = ({ path }, time) => path[0]?.[0] <= time && time <= path.at(-1)[0];

/** Beliefs and routes give their places in units of `run.grain`. */
export const inMetres = (x, y) => [x * run.grain, y * run.grain];
