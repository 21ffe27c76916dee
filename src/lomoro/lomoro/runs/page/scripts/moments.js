// Any button with a `data-time` leads to that moment, with its `data-subject` in view.

import { bringIntoView } from "./map/map.js";
import { clock, isPresent, run } from "./run/run.js";
import { byId } from "./tools/dom.js";
import { goTo, on, pick } from "./view.js";

const note = (text) => (byId("note").textContent = text);

function reveal(time, name) {
  byId("stage").scrollIntoView({ block: "nearest" });
  if (time < run.start) {
    return note(`The map cannot show ${clock(time)}: its history starts at ${clock(run.start)}.`);
  }
  const named = [...run.targets, ...run.uavs].filter((item) => item.name === name);
  const subject = named.find((item) => isPresent(item, Math.min(time, run.duration)));
  goTo(time);
  pick(subject);
  if (subject) bringIntoView(subject);
  else if (named.length) note(`${named[0].label} was not present at ${clock(time)}.`);
}

export function leadToMoments() {
  addEventListener("click", ({ target }) => {
    const { time, subject } = target.closest("[data-time]")?.dataset ?? {};
    if (time) reveal(Number(time), subject);
  });
  on("seek pick", () => note(""));
}
