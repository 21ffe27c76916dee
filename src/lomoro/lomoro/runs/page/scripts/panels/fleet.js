// The UAVs: first those that need the operator, then those in the air.

import { run } from "../run/run.js";
import { LANDED, chargeAt, heightAt, stateAt, taskAt } from "../run/uavs.js";
import { byId, h } from "../tools/dom.js";
import { joined, percent } from "../tools/words.js";
import { view } from "../view.js";
import { badge, meter } from "./list.js";

const GROUPS = ["failed", "in the air", "charging", "queued", "idle"];

export const isGrounded = (uav) => run.state?.grounded.includes(uav.name);
export const awaitsSwap = (uav) =>
  run.alerts?.some(
    ({ kind, subject, active }) => kind === "swap" && active && subject === uav.name,
  );

function groupOf(uav) {
  const state = stateAt(uav, view.time);
  return state === "failed" || LANDED.includes(state) ? state : "in the air";
}

export function fleetRows() {
  const count = (group) => run.uavs.filter((uav) => groupOf(uav) === group).length;
  const counts = GROUPS.map((group) => count(group) && `${count(group)} ${group}`);
  byId("fleet-count").textContent = joined(...counts);
  const rank = (uav) => (awaitsSwap(uav) ? 0 : GROUPS.indexOf(groupOf(uav)));
  return [...run.uavs].sort((a, b) => rank(a) - rank(b)).map(uavRow);
}

function uavRow(uav) {
  const [group, charge] = [groupOf(uav), chargeAt(uav, view.time)];
  const isAloft = group === "in the air";
  return {
    item: uav,
    tone: { failed: "alarm", idle: "quiet" }[group],
    summary: [
      h(
        "span.line",
        {},
        h("span.name", {}, h("i", { style: `--i: var(--${uav.colour})` }), uav.label),
        !isAloft && group !== "failed" && h("small", {}, group),
        group === "failed" && badge("bad", "Failed"),
        isGrounded(uav) && badge("warn", "Grounded"),
        awaitsSwap(uav) && badge("warn", "Waits for a word"),
        h(
          "span.battery",
          {},
          meter(charge, charge <= uav.reserve ? "bad" : "good"),
          percent(charge),
        ),
      ),
      isAloft && h("small", {}, taskAt(uav, view.time)),
    ],
    details: () =>
      joined(
        `${Math.round(heightAt(uav, view.time))} m above the ground`,
        `reserve ${percent(uav.reserve)}`,
      ),
  };
}
