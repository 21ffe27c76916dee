// One of `CHARTS`, drawn by uPlot over a span of time.

import { clock, run } from "../run/run.js";
import { clamp, largest } from "../tools/series.js";
import { FONT, colour } from "../tools/theme.js";
import { isDimmed, view } from "../view.js";

export const ROW_HEIGHT = 20; // pixels, as are the next three
const LINES_HEIGHT = 120;
const [ABOVE, BELOW] = [10, 28];
const TIME_STEPS = [
  0.1, 1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21600, 86400,
];

/** `gutter` is the width left of the plot. `onSpan` hears of a drag across it. */
export function plot(box, chart, { from, to, rows, gutter, onSpan }) {
  const width = Math.max(box.clientWidth, gutter + 60);
  const count = width - gutter;
  const step = (to - from) / count;
  const times = Array.from({ length: count + 1 }, (_, k) => from + k * step);
  const lines = chart.lines?.() ?? [];
  const values = lines.map(({ value }) => times.map((time) => value(time - step, time)));
  const limits = chart.limits?.() ?? [];
  const highest = largest([...values.map((each) => largest(each, 0)), ...limits], 0.001);
  const top = rows ? 1 : (chart.top ?? 1.04 * highest);
  const axis = { font: FONT, stroke: colour("faint"), ticks: { show: false } };
  const grid = { stroke: colour("line"), width: 1 };
  const options = {
    width,
    height: ABOVE + (rows ? Math.max(rows.length, 1) * ROW_HEIGHT : LINES_HEIGHT) + BELOW,
    padding: [ABOVE, 20, 0, 0],
    legend: { show: false },
    cursor: { y: false, points: { show: false }, drag: { setScale: false, dist: 6 } },
    scales: { x: { time: false, range: [from, to] }, y: { range: [0, top] } },
    axes: [
      {
        ...axis,
        grid,
        size: BELOW,
        space: 80,
        incrs: TIME_STEPS,
        values: (_, at) => at.map(clock),
      },
      {
        ...axis,
        grid: rows ? { show: false } : grid,
        size: gutter,
        space: 20,
        ...(chart.steps && { incrs: chart.steps }),
        values: (_, levels) => levels.map((level) => chart.format?.(level) ?? ""),
      },
    ],
    series: [{}, ...(lines.length ? lines.map((line) => seriesOf(line, lines.length)) : [{}])],
    hooks: {
      draw: [(u) => drawOver(u, chart, rows, limits)],
      setSelect: [
        (u) => onSpan(...[0, u.select.width].map((x) => u.posToVal(u.select.left + x, "x"))),
      ],
    },
  };
  return new uPlot(options, [times, ...(values.length ? values : [times.map(() => null)])], box);
}

function seriesOf({ item, stroke, fill }, count) {
  const points = { show: false };
  if (fill)
    return { points, fill: colour(fill), width: 0, paths: uPlot.paths.stepped({ align: 1 }) };
  const isPicked = view.picked === item.id;
  const alpha = isPicked ? 1 : isDimmed(item) ? 0.15 : clamp(8 / count, 0.35, 1);
  return { points, stroke: colour(stroke), width: isPicked ? 2.5 : 1.25, alpha };
}

/** Draw what is no series: bars, limits and misses. uPlot's canvas counts device pixels. */
function drawOver(u, chart, rows, limits) {
  const { ctx: pen, bbox } = u;
  const x = (time) => u.valToPos(time, "x", true) / devicePixelRatio;
  const y = (value) => u.valToPos(value, "y", true) / devicePixelRatio;
  const middleOf = (k) => ABOVE + (k + 0.5) * ROW_HEIGHT;
  pen.save();
  pen.beginPath();
  pen.rect(bbox.left, 0, bbox.width + 5 * devicePixelRatio, bbox.top + bbox.height);
  pen.clip();
  pen.scale(devicePixelRatio, devicePixelRatio);
  rows?.forEach((row, k) => drawBars(pen, x, middleOf(k), row, chart.bars(row)));
  Object.assign(pen, { globalAlpha: 1, strokeStyle: colour("bad"), lineWidth: 1.5 });
  pen.setLineDash([6, 4]);
  for (const limit of limits) pen.stroke(new Path2D(`M0 ${y(limit)}H${u.width}`));
  pen.setLineDash([]);
  Object.assign(pen, { fillStyle: colour("bad"), strokeStyle: colour("card") });
  for (const [time, target, uav] of run.misses) {
    const k = rows?.findIndex(({ kind, name }) => name === (kind === "uav" ? uav : target));
    if (k < 0) continue;
    pen.beginPath();
    pen.arc(x(time), rows ? middleOf(k) : ABOVE / 2, 4.5, 0, 2 * Math.PI);
    pen.fill();
    pen.stroke();
  }
  pen.restore();
}

function drawBars(pen, x, middle, row, bars) {
  Object.assign(pen, { font: FONT, textAlign: "left", textBaseline: "middle" });
  pen.globalAlpha = isDimmed(row) ? 0.35 : 1;
  for (const [start, end, fill, name] of bars) {
    const width = Math.max(x(end) - x(start), 1);
    pen.fillStyle = colour(fill);
    pen.fillRect(x(start), middle - ROW_HEIGHT / 2 + 2, width, ROW_HEIGHT - 4);
    if (!name || isDimmed(row) || width < 30 || pen.measureText(name).width > width - 6) continue;
    pen.fillStyle = colour("card");
    pen.fillText(name, x(start) + 3, middle + 0.5);
  }
}
