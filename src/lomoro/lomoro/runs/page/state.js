// The run, what the reader is looking at, and look-ups by time. Names only ever reach the page
// through textContent and fillText, so they stay text.
"use strict";

const byId = (id) => document.getElementById(id);
const run = JSON.parse(byId("data").textContent);
const view = { time: run.start, from: 0, to: 1, picked: null };
const flown = [];
const SENT = ["transit", "watching"]; // the states in which a UAV flies its route

/** Give each UAV that has flown a colour. The golden angle keeps neighbours apart in hue. */
function colourUavs() {
  for (const uav of run.uavs.filter((it) => it.flew && !it.colour)) {
    const k = flown.push(uav) - 1;
    uav.colour = `hsl(${(212 + 137.5 * k) % 360} 62% ${k % 2 ? 52 : 44}%)`;
  }
}

let palette = {};
function themed(name) {
  return (palette[name] ??= getComputedStyle(document.body).getPropertyValue(`--${name}`));
}

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const percent = (share) => `${Math.round(100 * share)}%`;
const isDimmed = (item, peers) => view.picked !== item && peers.includes(view.picked);

function topmost(items, value) {
  return items.reduce((best, item) => (value(item) > value(best) ? item : best), items[0]);
}

/** A series is rows, each a time and its values. Find the last that is not after `time`, or 0. */
function indexAt(rows, time) {
  let [low, high] = [0, rows.length];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (rows[middle][0] <= time) low = middle;
    else high = middle;
  }
  return low;
}

function interpolated(rows, time) {
  const k = indexAt(rows, time);
  const [row, next] = [rows[k], rows[k + 1] ?? rows[k]];
  const share = next[0] > row[0] ? clamp((time - row[0]) / (next[0] - row[0]), 0, 1) : 0;
  return row.slice(1).map((value, column) => value + share * (next[column + 1] - value));
}

const held = (rows, time) => rows[indexAt(rows, time)]?.[1] ?? 0;
const stateAt = (uav, time) => run.states[held(uav.state, time)];
const isPresent = ({ path }, time) => path[0][0] <= time && time <= path.at(-1)[0];

/** The places, where it is out of sight, are x and y in turn, in units of `run.grain`. */
function beliefAt({ beliefs }, time) {
  const [since, lost, places, chance] = beliefs[indexAt(beliefs, time)] ?? [Infinity];
  return since <= time ? { lost, places, chance } : { lost: false, places: [] };
}

/** The rest of a UAV's flight: its landing only when nothing comes before. */
function stopsAt(uav, time) {
  const [since, stops] = uav.routes[indexAt(uav.routes, time)] ?? [Infinity];
  if (since > time || !SENT.includes(stateAt(uav, time))) return [];
  const ahead = stops.filter(([leave]) => (leave ?? Infinity) > time);
  const landing = ahead.findIndex(([, onTheGround]) => onTheGround);
  const flight = landing < 0 ? ahead : ahead.slice(0, landing || 1);
  return flight.map(([, , task, knots]) => ({ task, knots }));
}

function watchersAt(target, time) {
  const current = target.watches.filter(([start, end]) => start <= time && time <= end);
  return current.map(([, , uav]) => run.uavs[uav]);
}

const isCovered = ({ cover }, time) => cover[0]?.[0] <= time && held(cover, time) === 1;

/** Return the seconds of a gap from `start` to `end`. Those under cover do not count. */
function counted({ cover }, start, end) {
  let seconds = end - start;
  for (let k = indexAt(cover, start); cover[k]?.[0] < end; k++) {
    const [since, covered] = cover[k];
    if (covered) seconds -= Math.min(cover[k + 1]?.[0] ?? end, end) - Math.max(since, start);
  }
  return seconds;
}

/** A gap is open if no watch has ended it. */
const isOpen = ({ watches }, end) => !watches.some(([, until]) => until >= end - 0.001);

function unwatchedFor(target, time) {
  const [start, end] = target.gaps[indexAt(target.gaps, time)] ?? [0, 0];
  return start <= time && time <= end ? counted(target, start, time) : 0;
}

const usedShare = (target, time) => unwatchedFor(target, time) / (target.limit ?? Infinity);

function describeTarget(target, time) {
  if (!isPresent(target, time)) return "not present";
  const watchers = watchersAt(target, time);
  if (watchers.length) return `watched by ${watchers.map((uav) => uav.name).join(", ")}`;
  const limit = target.limit ? ` of ${target.limit}` : "";
  const { lost, chance } = beliefAt(target, time);
  const state = `${lost ? "lost, " : ""}${isCovered(target, time) ? "under cover" : "unwatched"}`;
  const late = Number.isFinite(chance) ? `, ${percent(chance)} risk` : "";
  return `${state} ${Math.floor(unwatchedFor(target, time))}${limit} s${late}`;
}

/** Return the name of the colour that a target's chance of a late watch calls for, if any. */
function alarmOf(target, time) {
  const { chance } = beliefAt(target, time);
  return chance >= 0.5 ? "bad" : chance >= 0.1 ? "warn" : "";
}

function describeUav(uav, time) {
  const doing = stopsAt(uav, time)[0]?.task ?? stateAt(uav, time);
  return `${percent(interpolated(uav.battery, time)[0])}, ${doing}`;
}

/** The smallest of 1, 2 and 5 times a power of ten that is at least `value`. */
function roundedUp(value) {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= value);
}

/** Clear a canvas, sharp on any screen, and return its pen and its size in CSS pixels. */
function blank(canvas) {
  const { clientWidth: width, clientHeight: height } = canvas;
  const ratio = Math.min(devicePixelRatio, 16000 / height);
  [canvas.width, canvas.height] = [width * ratio, height * ratio];
  const pen = canvas.getContext("2d");
  pen.scale(ratio, ratio);
  Object.assign(pen, { font: "12px system-ui, sans-serif", textBaseline: "middle" });
  pen.lineJoin = "round";
  return { pen, width, height };
}

function trace(pen, points) {
  pen.beginPath();
  for (const [x, y] of points) pen.lineTo(x, y);
}

function stroke(pen, points, colour, width = 1, dashes = []) {
  trace(pen, points);
  Object.assign(pen, { strokeStyle: colour, lineWidth: width });
  pen.setLineDash(dashes);
  pen.stroke();
  pen.setLineDash([]);
}

function shortened(pen, text, room) {
  let letters = [...text].slice(0, 60);
  while (letters.length > 2 && pen.measureText(letters.join("")).width > room) {
    letters = [...letters.slice(0, -2), "…"];
  }
  return letters.join("");
}

function write(pen, text, x, y, colour, align = "left", room = 160) {
  Object.assign(pen, { fillStyle: colour, textAlign: align });
  pen.fillText(shortened(pen, text, room), x, y);
}

function element(tag, parent, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}
