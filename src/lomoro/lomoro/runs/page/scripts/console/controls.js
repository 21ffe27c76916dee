// The buttons that give orders. A watcher has none, and neither has a mission that is over.

import { awaitsSwap, isGrounded } from "../panels/fleet.js";
import { run } from "../run/run.js";
import { byId, h, render } from "../tools/dom.js";
import {
  changeTarget,
  confirmSwap,
  drawZone,
  dropTarget,
  endMission,
  liftZone,
  moveTarget,
  raiseTarget,
  searchArea,
  searchFromPlace,
} from "./forms.js";
import { give } from "./orders.js";

export const mayCommand = () => run.role === "operator" && run.isUnderWay && Boolean(run.state);

/** A button keeps its `key` when its words change, and so keeps the focus. */
function button(key, words, onclick, tone) {
  return h("button", { key, class: tone, "data-order": "", onclick: () => onclick() }, words);
}

function direct(key, words, label, order, tone) {
  return button(key, words, () => give(`${words} ${label}`, order), tone);
}

/** A real UAV waits for this word before its first flight too. */
export function swapButton(uav) {
  return button(
    "swap",
    uav.flew ? "Confirm swap" : "Confirm start",
    () => confirmSwap(uav),
    "primary",
  );
}

const CONTROLS = {
  target: (target) =>
    target.present
      ? [
          button("move", "Move", () => moveTarget(target)),
          button("change", "Gap and priority", () => changeTarget(target)),
          button("drop", "Drop", () => dropTarget(target), "risky"),
        ]
      : [],
  uav(uav) {
    const [words, kind] = isGrounded(uav) ? ["Release", "release_uav"] : ["Ground", "ground_uav"];
    return [direct("ground", words, uav.label, { kind, uav: uav.name })];
  },
  station({ name, label }) {
    const isClosed = run.state.closed.includes(name);
    const [words, kind] = isClosed ? ["Open", "open_station"] : ["Close", "close_station"];
    return [direct("close", words, label, { kind, station: name })];
  },
  zone: (zone) => [button("lift", "Lift", () => liftZone(zone), "risky")],
};

export function controlsOf(item, isPicked) {
  if (!mayCommand()) return [];
  const urgent = item.kind === "uav" && awaitsSwap(item) ? [swapButton(item)] : [];
  return isPicked ? [...urgent, ...CONTROLS[item.kind](item)] : urgent;
}

function missionControls() {
  const { paused, recalled } = run.state;
  return [
    paused
      ? direct("pause", "Resume", "the mission", { kind: "pause", on: false }, "primary")
      : direct("pause", "Pause", "the mission", { kind: "pause", on: true }),
    recalled
      ? direct("recall", "Cancel recall", "of the fleet", { kind: "recall", on: false }, "primary")
      : direct("recall", "Recall", "the fleet", { kind: "recall", on: true }),
    button("end", "End", endMission, "risky"),
  ];
}

const mapTools = () => [
  button("target", "Raise target", raiseTarget),
  button("seen", "Search from last seen", searchFromPlace),
  button("area", "Search area", searchArea),
  button("zone", "No-fly zone", drawZone),
];

export function showControls() {
  const watching = run.role !== "operator" && h("span.pill.over", {}, "Watching only");
  render(byId("commands"), mayCommand() ? missionControls() : watching);
  render(byId("tools"), mayCommand() && mapTools());
}
