// How each target stands at a moment.

import { indexAt, rowAt } from "../tools/series.js";
import { percent } from "../tools/words.js";
import { isPresent, run } from "./run.js";

const ALARMS = [
  [50, "bad"],
  [10, "warn"],
  [0, "calm"],
]; // from each risk, in percent

export const targetsAt = (time) => run.targets.filter((target) => isPresent(target, time));

/** `places` are where a target that is out of sight may be, as x and y in turn. */
export function beliefAt({ beliefs }, time) {
  const [, lost, places = [], lateChance, foundChance] = rowAt(beliefs, time) ?? [];
  return { lost: Boolean(lost), places, lateChance, foundChance };
}

/** Return the seconds of a gap from `start` to `end`. Those under cover do not count. */
export function counted({ cover }, start, end) {
  let seconds = end - start;
  for (let k = indexAt(cover, start); cover[k]?.[0] < end; k++) {
    const [since, covered] = cover[k];
    if (covered) seconds -= Math.min(cover[k + 1]?.[0] ?? end, end) - Math.max(since, start);
  }
  return seconds;
}

export function unwatchedFor(target, time) {
  const [start, end] = rowAt(target.gaps, time) ?? [];
  return time <= end ? counted(target, start, time) : 0;
}

export const limitAt = ({ limit, limits = [] }, time) => rowAt(limits, time)?.[1] ?? limit;

/** Return all that the lists and the map say of a target. `used` is a share of its limit. */
export function standingOf(target, time) {
  const { lost, lateChance, foundChance } = beliefAt(target, time);
  const watchers = target.watches
    .filter(([start, end]) => start <= time && time <= end)
    .map(([, , uav]) => run.uavs[uav]);
  const unwatched = unwatchedFor(target, time);
  const limit = limitAt(target, time);
  const used = unwatched / (limit ?? Infinity);
  const states = {
    watched: watchers.length > 0,
    sought: Number.isFinite(foundChance),
    lost,
    late: used > 1,
    covered: rowAt(target.cover, time)?.[1] === 1,
    waiting: true,
  };
  const state = Object.keys(states).find((name) => states[name]);
  const risk = states.late ? 1 : (lateChance ?? null);
  const alarm =
    state === "lost" ? "bad" : ALARMS.find(([least]) => Math.round(100 * risk) >= least)[1];
  return { target, state, alarm, risk, used, unwatched, limit, watchers, foundChance };
}

/** Compare two standings: the lost and the sought come first, then those likeliest to be late. */
export function byUrgency(a, b) {
  const first = { lost: 400, sought: 200 };
  const rank = ({ state, risk }) => (first[state] ?? 0) + Math.round(100 * risk);
  return rank(b) - rank(a) || b.used - a.used;
}

export function inWords({ state, unwatched, limit, watchers, foundChance }) {
  if (state === "watched") return `watched by ${watchers.map((uav) => uav.tag).join(", ")}`;
  if (state === "sought") return `${percent(foundChance)} chance that it would be found by now`;
  const seconds = `${Math.floor(unwatched)}${limit ? ` of ${limit}` : ""} s`;
  return `${state === "covered" ? "under cover" : "unwatched"} ${seconds}`;
}

/** Return who watches a target next, and when: as it happened, or else as it is planned. */
export function nextWatch(target, time) {
  const [start, , number] = target.watches.find(([begins]) => begins > time) ?? [];
  if (start) return { uav: run.uavs[number], time: start };
  const uav = run.uavs.find((it) => it.name === target.coming?.uav);
  return uav && { uav, time: target.coming.time, orLater: target.coming.or_later };
}
