// The charts, one under the other, with one span of time and one cursor.

import { clock, run } from "../run/run.js";
import { byId, h, render } from "../tools/dom.js";
import { clamp } from "../tools/series.js";
import { onThemeChange } from "../tools/theme.js";
import { goTo, on, pick, view } from "../view.js";
import { CHARTS } from "./charts.js";
import { ROW_HEIGHT, plot } from "./plot.js";

const MOST_ROWS = 250; // a taller canvas is more than a phone can hold
const LEAST_SPAN = 1; // seconds
const REDRAW_EVERY = 3000; // milliseconds, while a mission is under way
const GUTTER = 124; // pixels, as in the style sheet

const board = byId("charts");
export const plots = new Map();
let closer = null;

const span = () => closer ?? [run.start, Math.max(run.duration, run.start + LEAST_SPAN)];
const rowsOf = (chart) => chart.rows?.().slice(0, MOST_ROWS);
const part = (id, name) => byId(`chart-${id}`).querySelector(`.${name}`);

function showSpan(next) {
  if (next && next[1] - next[0] < LEAST_SPAN) return;
  closer = next;
  draw();
}

function lookCloser() {
  const [from, to] = span();
  const start = clamp(view.time - (to - from) / 4, from, (from + to) / 2);
  showSpan([start, start + (to - from) / 2]);
}

function frame(id, chart) {
  const rows = rowsOf(chart);
  const leftOut = rows && chart.rows().length - rows.length;
  const swatch = ([name, words]) => h("span", {}, h("i", { style: `--i: var(--${name})` }), words);
  const rowName = (row) =>
    h(
      "li",
      { key: row.id, title: row.name, onclick: () => pick(view.picked === row.id ? null : row) },
      row.tag,
    );
  return h(
    "figure",
    { id: `chart-${id}`, key: id },
    h("figcaption", {}, h("b", {}, chart.title), chart.about, chart.key?.().map(swatch)),
    h("p.reading", {}),
    h("div.drawing", {}, rows && h("ol", { "aria-hidden": true }, rows.map(rowName))),
    leftOut && h("p", {}, `${leftOut} more rows are left out.`),
  );
}

function draw() {
  for (const each of plots.values()) each.destroy();
  render(
    board,
    Object.entries(CHARTS).map(([id, chart]) => frame(id, chart)),
  );
  const [from, to] = span();
  for (const [id, chart] of Object.entries(CHARTS)) {
    const rows = rowsOf(chart);
    const onSpan = (...ends) => setTimeout(() => showSpan(ends));
    const made = plot(part(id, "drawing"), chart, { from, to, rows, gutter: GUTTER, onSpan });
    Object.assign(made.root, { role: "img", ariaLabel: `Chart: ${chart.title}` });
    made.over.append(Object.assign(document.createElement("div"), { className: "now" }));
    listen(id, made, rows);
    plots.set(id, made);
  }
  byId("whole").ariaDisabled = !closer;
  moveCursor();
  readAll();
}

function listen(id, { over, posToVal }, rows) {
  let pressedAt;
  over.onpointerdown = ({ clientX }) => (pressedAt = clientX);
  over.onpointerup = ({ clientX, offsetX }) => {
    if (Math.abs(clientX - pressedAt) < 6) goTo(posToVal(offsetX, "x"));
  };
  over.onpointermove = ({ offsetX, offsetY }) =>
    read(id, posToVal(offsetX, "x"), rows?.[Math.floor(offsetY / ROW_HEIGHT)]);
  over.onpointerleave = readAll;
}

function read(id, time, row) {
  const words = CHARTS[id].say(time, row);
  part(id, "reading").textContent = words ? `${clock(time)} · ${words}` : "";
}

function readAll() {
  for (const [id, chart] of Object.entries(CHARTS)) {
    read(
      id,
      view.time,
      chart.rows?.().find((row) => row.id === view.picked),
    );
  }
}

function moveCursor() {
  const [from, to] = span();
  const share = (view.time - from) / (to - from);
  for (const { over } of plots.values()) {
    over.lastChild.style.cssText =
      share < 0 || share > 1 ? "display: none" : `left: ${100 * share}%`;
  }
}

/** Charts that are out of sight wait, so that they cost the map nothing. */
export function showCharts() {
  let [isInSight, isStale, width] = [false, false, board.clientWidth];
  function refresh() {
    if (!isInSight || !isStale || board.matches(":active")) return;
    isStale = false;
    draw();
  }
  function outdate() {
    isStale = true;
    refresh();
  }
  new IntersectionObserver((sightings) => {
    isInSight = sightings.at(-1).isIntersecting;
    refresh();
  }).observe(board);
  new ResizeObserver(() => {
    if (width !== board.clientWidth) outdate();
    width = board.clientWidth;
  }).observe(board);
  setInterval(refresh, REDRAW_EVERY);
  on("data", () => (isStale = true));
  on("pick", outdate);
  on("tick seek", () => isInSight && moveCursor());
  on("seek", readAll);
  onThemeChange(draw);
  byId("closer").onclick = lookCloser;
  byId("whole").onclick = () => showSpan(null);
  draw();
}
