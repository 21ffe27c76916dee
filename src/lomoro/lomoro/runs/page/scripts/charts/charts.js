// What each chart shows. It has `lines`, whose `value` is sampled between two times, or `rows` of
// bars. `say` puts a moment into words.

import { isPresent, run } from "../run/run.js";
import { counted, inWords, limitAt, standingOf, targetsAt, unwatchedFor } from "../run/targets.js";
import { STATE_WORDS, chargeAt, heightAt, taskAt } from "../run/uavs.js";
import { held, indexAt, largest, topmost } from "../tools/series.js";
import { percent } from "../tools/words.js";

const flown = () => run.uavs.filter((uav) => uav.flew);
const metres = (value) => `${Math.round(value)} m`;
const milliseconds = (seconds) => `${Number((1000 * seconds).toPrecision(3))} ms`;
const sayTarget = (time, target) =>
  `${target.label}: ${isPresent(target, time) ? inWords(standingOf(target, time)) : "not present"}`;
const sayUav = (time, uav) => `${uav.label}: ${percent(chargeAt(uav, time))}, ${taskAt(uav, time)}`;

/** Return the highest share of its limit that a gap reaches, so that no peak is lost. */
function peakShare(target, from, to) {
  const { gaps, path } = target;
  if (to < path[0][0] || from > path.at(-1)[0]) return null;
  let seconds = unwatchedFor(target, to);
  for (let k = indexAt(gaps, from); gaps[k]?.[1] <= to; k++) {
    if (gaps[k][1] > from) seconds = Math.max(seconds, counted(target, ...gaps[k]));
  }
  return seconds / limitAt(target, to);
}

function longestReplan(from, to) {
  const between = run.replans.filter(([time]) => from < time && time <= to);
  return largest(
    between.map(([, seconds]) => seconds),
    0,
  );
}

const uavLines = (value) =>
  flown().map((uav) => ({ item: uav, stroke: uav.colour, value: (_, time) => value(uav, time) }));

export const CHARTS = {
  gaps: {
    title: "Gaps",
    about: "Time since each target's last watch, as a share of its limit.",
    format: percent,
    limits: () => [1],
    lines: () =>
      run.targets
        .filter((target) => target.limit)
        .map((item) => ({
          item,
          stroke: "accent",
          value: (from, to) => peakShare(item, from, to),
        })),
    say(time) {
      const target = topmost(targetsAt(time), (it) => standingOf(it, time).used);
      return target && `nearest to its limit is ${sayTarget(time, target)}`;
    },
  },
  watches: {
    title: "Who watches whom",
    about: "Each watch, in the colour of its UAV.",
    rows: () => run.targets,
    bars: ({ path, watches }) => [
      [path[0][0], path.at(-1)[0], "idle"],
      ...watches.map(([start, end, k]) => [start, end, run.uavs[k].colour, run.uavs[k].tag]),
    ],
    say: (time, target) => target && sayTarget(time, target),
  },
  actions: {
    title: "What each UAV does",
    key: () => run.states.map((state) => [state, STATE_WORDS[state] ?? state]),
    rows: () => run.uavs.filter((uav) => uav.flew || uav.state.some(([, code]) => code > 0)),
    bars: ({ state }) =>
      state.map(([start, code], k) => [start, state[k + 1]?.[0] ?? run.duration, run.states[code]]),
    say: (time, uav) => uav && sayUav(time, uav),
  },
  batteries: {
    title: "Batteries",
    about: "The dashed line is the reserve.",
    format: percent,
    top: 1,
    limits: () => [...new Set(flown().map((uav) => uav.reserve))],
    lines: () => uavLines(chargeAt),
    say(time) {
      const uav = topmost(flown(), (it) => -chargeAt(it, time));
      return uav && `lowest is ${sayUav(time, uav)}`;
    },
  },
  heights: {
    title: "Heights",
    about: "Above the ground. A dashed line is the ceiling.",
    format: metres,
    limits: () => (run.ceiling ? [run.ceiling] : []),
    lines: () => uavLines(heightAt),
    say(time) {
      const uav = topmost(flown(), (it) => heightAt(it, time));
      return uav && `highest is ${uav.label}, at ${metres(heightAt(uav, time))}`;
    },
  },
  count: {
    title: "Active UAVs",
    key: () => [
      ["watching", "in the air"],
      ["charging", "queued or charging"],
    ],
    format: String,
    steps: [1, 2, 5, 10, 20, 50, 100, 200, 500],
    lines: () => [
      { fill: "charging", value: (_, time) => held(run.active, time) },
      { fill: "watching", value: (_, time) => held(run.airborne, time) },
    ],
    say: (time) => `${held(run.active, time)} active, ${held(run.airborne, time)} in the air`,
  },
  replans: {
    title: "Replans",
    about: "Wall-clock time of each.",
    format: milliseconds,
    lines: () => [{ fill: "faint", value: longestReplan }],
    say(time) {
      const [, seconds, reason] = topmost(run.replans, ([at]) => -Math.abs(at - time)) ?? [];
      return reason && `the nearest replan (${reason}) took ${milliseconds(seconds)}`;
    },
  },
};
