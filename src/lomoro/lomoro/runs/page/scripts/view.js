// What the reader is looking at, and the events by which the parts of the page follow it:
//   data  `run` has grown                 tick  time has moved on by a frame
//   seek  a moment or a mode was chosen   pick  something else is picked out

import { run } from "./run/run.js";
import { clamp } from "./tools/series.js";

const FRAME = 40; // milliseconds, as is the next
const LONGEST_STEP = 250; // a hidden tab gets no frames, and must not leap when it is shown again

const events = new EventTarget();
const stillness = matchMedia("(prefers-reduced-motion: reduce)");
let nextFrame = 0;

export const view = {
  time: run.start,
  /** `stopped`, `playing` at `speed`, or `following` a mission under way at its `pace`. */
  mode: "stopped",
  speed: 20,
  pace: 1,
  /** The id of the UAV, target, station or zone that is picked out. */
  picked: null,
};

export function on(names, listener) {
  for (const name of names.split(" ")) events.addEventListener(name, () => listener());
}

export const announce = (name) => events.dispatchEvent(new Event(name));

export function pick(item) {
  view.picked = item?.id ?? null;
  announce("pick");
}

/** Whether another of its kind is picked out. */
export const isDimmed = ({ id, kind }) => view.picked !== id && view.picked?.startsWith(kind);

export function goTo(time, mode = "stopped") {
  Object.assign(view, { time: clamp(time, run.start, run.duration), mode });
  cancelAnimationFrame(nextFrame);
  if (mode === "playing") advanceFrom(performance.now());
  announce("seek");
}

export const follow = () => goTo(run.duration, "following");

/** A replay that reaches the present follows the mission from there. */
export function play() {
  if (view.time < run.duration) goTo(view.time, "playing");
  else if (run.isUnderWay) follow();
  else goTo(run.start, "playing");
}

/** News comes in steps, so a picture that follows it glides to the latest, in so many `seconds`. */
export function catchUp(seconds) {
  view.time = Math.max(view.time, run.start);
  if (view.mode !== "following") return;
  cancelAnimationFrame(nextFrame);
  if (!seconds || document.hidden || stillness.matches) view.time = run.duration;
  if (view.time === run.duration) return;
  view.pace = (run.duration - view.time) / seconds;
  advanceFrom(performance.now());
}

function advanceFrom(before) {
  nextFrame = requestAnimationFrame((now) => {
    if (now < before + FRAME) return advanceFrom(before);
    const rate = view.mode === "playing" ? view.speed : view.pace;
    const time = view.time + (rate * Math.min(now - before, LONGEST_STEP)) / 1000;
    if (view.mode === "playing" && time >= run.duration) {
      return run.isUnderWay ? follow() : goTo(run.duration);
    }
    if (time < run.duration) advanceFrom(now);
    view.time = clamp(time, run.start, run.duration);
    announce("tick");
  });
}
