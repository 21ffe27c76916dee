// The run, what the reader is looking at, and look-ups by time. Names only ever reach the page
// through textContent and fillText, so they stay text.
"use strict";

const byId = (id) => document.getElementById(id);
const run = JSON.parse(byId("data").textContent);
const duration = Math.max(run.duration, 0.001);
const view = { time: 0, from: 0, to: duration, picked: null };

const flown = run.uavs.filter((uav) => uav.flew);
// The golden angle keeps neighbours apart in hue, however many there are.
flown.forEach((uav, k) => (uav.colour = `hsl(${(212 + 137.5 * k) % 360} 62% ${k % 2 ? 56 : 44}%)`));
for (const target of run.targets) target.gapStarts = target.gaps.map(([start]) => start);

let palette = {};
function themed(name) {
  return (palette[name] ??= getComputedStyle(document.body).getPropertyValue(`--${name}`));
}

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const percent = (share) => `${Math.round(100 * share)}%`;
const isDimmed = (item, peers) => view.picked !== item && peers.includes(view.picked);

/** The index of the last of `times` that is not after `time`, or 0. */
function indexAt(times, time) {
  let [low, high] = [0, times.length];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (times[middle] <= time) low = middle;
    else high = middle;
  }
  return low;
}

/** A series is a list of times, then a list for each of its values. */
function interpolated([times, ...columns], time) {
  const k = indexAt(times, time);
  const next = Math.min(k + 1, times.length - 1);
  const share = next > k ? clamp((time - times[k]) / (times[next] - times[k]), 0, 1) : 0;
  return columns.map((column) => column[k] + share * (column[next] - column[k]));
}

const held = ([times, values], time) => values[indexAt(times, time)];
const stateAt = (uav, time) => run.states[held(uav.state, time)];
const isPresent = ({ path: [times] }, time) => times[0] <= time && time <= times.at(-1);

function watchersAt(target, time) {
  const current = target.watches.filter(([start, end]) => start <= time && time <= end);
  return current.map(([, , uav]) => run.uavs[uav]);
}

function unwatchedFor(target, time) {
  const [start, end] = target.gaps[indexAt(target.gapStarts, time)] ?? [0, 0];
  return start <= time && time <= end ? time - start : 0;
}

function describeTarget(target, time) {
  if (!isPresent(target, time)) return "not present";
  const watchers = watchersAt(target, time);
  if (watchers.length) return `watched by ${watchers.map((uav) => uav.name).join(", ")}`;
  const limit = target.limit ? ` of ${target.limit}` : "";
  return `unwatched ${Math.floor(unwatchedFor(target, time))}${limit} s`;
}

const describeUav = (uav, time) =>
  `${stateAt(uav, time)}, ${percent(interpolated(uav.battery, time)[0])}`;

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

function write(pen, text, x, y, colour, align = "left", room = 160) {
  let letters = [...text].slice(0, 60);
  while (letters.length > 2 && pen.measureText(letters.join("")).width > room) {
    letters = [...letters.slice(0, -2), "…"];
  }
  Object.assign(pen, { fillStyle: colour, textAlign: align });
  pen.fillText(letters.join(""), x, y);
}

function element(tag, parent, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}
