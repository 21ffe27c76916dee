// The orders that need a place or some values, and those that ask first.

import { run } from "../run/run.js";
import { siteAt } from "../run/site.js";
import { ask, number, text, tick } from "./dialog.js";
import { give } from "./orders.js";
import { chooseOutline, choosePlace } from "./sketch.js";

const ANY_HEIGHT = 5000; // metres, from which a zone's top stands for none

const gapField = (value) =>
  number("max_gap", "Allowed gap (s)", {
    value,
    min: 0,
    required: "",
    hint: "Between two watches",
  });
const priorityField = (value) =>
  number("priority", "Priority", { value, hint: "Higher is served first" });

function targetFields(...more) {
  const { max_gap: gap, max_speed: speed, priority } = run.usual;
  return [
    text("target", "Name", { hint: "Leave it empty for a number" }),
    ...more,
    gapField(gap || null),
    number("max_speed", "Top speed (m/s)", { placeholder: speed, min: 0, hint: "A walker does 2" }),
    priorityField(priority),
  ];
}

function addTarget({ target = "", minutes = 0, isPlace = false, ...terms }, where) {
  return { kind: "add_target", target, terms, age: 60 * minutes, is_place: isPlace, ...where };
}

export async function raiseTarget() {
  const position = await choosePlace("Click where the target is.");
  if (!position) return;
  ask({
    title: "Raise a target",
    fields: [...targetFields(), tick("isPlace", "It is a fixed place, such as a gate")],
    verb: "Raise it",
    order: (values) => addTarget(values, { position }),
  });
}

export async function searchFromPlace() {
  const position = await choosePlace("Click where it was last seen.");
  if (!position) return;
  ask({
    title: "Search from where it was last seen",
    about: "The search covers wherever it can have gone since.",
    fields: targetFields(number("minutes", "Minutes since then", { min: 0, required: "" })),
    verb: "Start the search",
    order: (values) => addTarget(values, { position }),
  });
}

export async function searchArea() {
  const area = await chooseOutline("Click the corners of the area to search.");
  if (!area) return;
  ask({
    title: "Search an area",
    about: "It may be anywhere on the roads and paths in the area.",
    fields: targetFields(),
    verb: "Start the search",
    order: (values) => addTarget(values, { position: null, area }),
  });
}

export async function drawZone() {
  const polygon = await chooseOutline("Click the corners of the no-fly zone.");
  if (!polygon) return;
  const taken = new Set(siteAt(run.duration).zones.map((zone) => zone.name));
  let k = 1;
  while (taken.has(`zone_${k}`)) k++;
  const opened = run.duration;
  ask({
    title: "Add a no-fly zone",
    fields: [
      text("id", "Name", { value: `zone_${k}`, required: "" }),
      number("low", "From height (m)", { min: 0, hint: "Empty: from the ground" }),
      number("high", "Up to height (m)", { min: 0, hint: "Empty: no top" }),
      number("minutes", "For how many minutes", { min: 0, hint: "Empty: until it is lifted" }),
    ],
    verb: "Add the zone",
    order({ id, low, high, minutes }) {
      const heights = low || high !== undefined ? [low ?? 0, high ?? ANY_HEIGHT] : undefined;
      const times = minutes === undefined ? undefined : [opened, opened + 60 * minutes];
      return { kind: "add_zone", zone: { id, polygon, heights, times } };
    },
  });
}

export async function moveTarget({ name, label }) {
  const position = await choosePlace(`Click where ${label} is now.`);
  if (position) give(`move ${label}`, { kind: "update_target", target: name, position });
}

export function changeTarget({ name, label, limit, priority }) {
  ask({
    title: `Change ${label}`,
    fields: [gapField(limit), priorityField(priority)],
    verb: "Change it",
    order: (terms) => ({ kind: "update_target", target: name, terms }),
  });
}

const confirm = (title, about, verb, order) =>
  ask({ title, about, verb, isFinal: true, order: () => order });

export function dropTarget({ name, label }) {
  const about = "No UAV will watch it again, and what is known of where it is will be forgotten.";
  confirm(`Drop ${label}?`, about, "Drop it", { kind: "remove_target", target: name });
}

export function liftZone({ name, label }) {
  const about = "UAVs may fly through it at once. To have it back, you must draw it again.";
  confirm(`Lift ${label}?`, about, "Lift it", { kind: "lift_zone", zone: name });
}

export function confirmSwap({ name, label }) {
  const about =
    "Its battery must be in and locked. Its propellers may start at any moment after this.";
  const order = { kind: "confirm_swap", uav: name };
  confirm(`Is everyone clear of ${label}?`, about, "Everyone is clear", order);
}

export function endMission() {
  const about = "Every target is given up, and real UAVs come home. It cannot be taken up again.";
  confirm("End the mission?", about, "End the mission", { kind: "end_mission" });
}
