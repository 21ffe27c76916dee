// The charts, which share one axis of time. Each has either `rows`, or a `top` and a `label`.

const MARGIN = { left: 92, right: 16, top: 8, bottom: 20 };
const rowHeight = (rows) => (rows.length > 40 ? 12 : 18);
const largest = (values, least) => values.reduce((a, b) => Math.max(a, b), least);
const spans = (rows) => rows.map(([time, it], k) => [time, rows[k + 1]?.[0] ?? run.duration, it]);

let limited = [];

function drawLimit(pen, x, level) {
  stroke(pen, [[x(view.from), level], [x(view.to), level]], themed("bad"), 1.5, [6, 4]);
}

const charts = {
  gaps: {
    label: percent,
    draw(pen, x, y) {
      for (const target of limited) {
        const teeth = target.gaps.flatMap(([start, end]) => [
          [x(start), y(0)],
          ...[...target.cover.map(([time]) => time).filter((it) => start < it && it < end), end].map(
            (time) => [x(time), y(counted(target, start, time) / target.limit)],
          ),
          [x(end), y(0)],
        ]);
        const open = teeth.length && isOpen(target, target.gaps.at(-1)[1]) && teeth.pop();
        const usual = clamp(6 / limited.length, 0.25, 0.9);
        pen.globalAlpha = view.picked === target ? 1 : isDimmed(target, limited) ? 0.1 : usual;
        stroke(pen, teeth, themed("accent"), view.picked === target ? 2 : 1);
        if (open) disc(pen, teeth.at(-1), 4.5, themed("accent"));
        if (open) disc(pen, teeth.at(-1), 3, themed("card"));
      }
      pen.globalAlpha = 1;
      drawLimit(pen, x, y(1));
    },
    tip(time) {
      const target = topmost(limited, (it) => usedShare(it, time));
      return target ? `nearest its limit is ${target.name}, ${describeTarget(target, time)}` : "";
    },
  },
  watches: {
    bars: ({ path, watches }) => [
      [path[0][0], path.at(-1)[0], themed("idle"), ""],
      ...watches.map(([start, end, k]) => [start, end, run.uavs[k].colour, run.uavs[k].name]),
    ],
    tip: (time, target) => `${target.name}, ${describeTarget(target, time)}`,
  },
  actions: {
    bars: ({ state }) =>
      spans(state).map(([start, end, code]) => [start, end, themed(run.states[code]), ""]),
    tip: (time, uav) => `${uav.name}, ${describeUav(uav, time)}`,
  },
  batteries: {
    top: 1,
    label: percent,
    draw(pen, x, y) {
      for (const uav of flown) {
        pen.globalAlpha = isDimmed(uav, flown) ? 0.15 : 1;
        stroke(pen, uav.battery.map(([time, share]) => [x(time), y(share)]), uav.colour, 1.4);
      }
      pen.globalAlpha = 1;
      for (const share of new Set(flown.map((uav) => uav.reserve))) drawLimit(pen, x, y(share));
    },
    tip(time) {
      const uav = topmost(flown, (it) => -interpolated(it.battery, time)[0]);
      return uav ? `lowest is ${uav.name}, ${describeUav(uav, time)}` : "";
    },
  },
  heights: {
    height: 100,
    label: (metres) => `${Number(metres.toPrecision(3))} m`,
    draw(pen, x, y) {
      for (const uav of run.uavs) {
        pen.globalAlpha = isDimmed(uav, flown) ? 0.15 : 1;
        const heights = uav.height.map(([time, metres]) => [x(time), y(metres)]);
        stroke(pen, heights, uav.colour ?? themed("faint"), 1.4);
      }
      pen.globalAlpha = 1;
      if (run.ceiling) drawLimit(pen, x, y(run.ceiling));
    },
    tip(time) {
      const metres = (uav) => interpolated(uav.height, time)[0];
      const uav = topmost(run.uavs, metres);
      return uav ? `highest is ${uav.name}, at ${this.label(metres(uav))}` : "";
    },
  },
  count: {
    label: String,
    draw(pen, x, y) {
      for (const [rows, colour] of [[run.active, "transit"], [run.airborne, "accent"]]) {
        const steps = spans(rows).flatMap(([start, end, count]) => [
          [x(start), y(count)],
          [x(end), y(count)],
        ]);
        trace(pen, [[x(rows[0]?.[0] ?? 0), y(0)], ...steps, [x(run.duration), y(0)]]);
        pen.fillStyle = themed(colour);
        pen.fill();
      }
    },
    tip: (time) => `${held(run.active, time)} active, ${held(run.airborne, time)} airborne`,
  },
  replans: {
    height: 100,
    label: (seconds) => `${Number((1000 * seconds).toPrecision(3))} ms`,
    draw(pen, x, y) {
      pen.fillStyle = themed("faint");
      for (const [time, seconds] of run.replans) {
        pen.fillRect(x(time) - 0.6, y(0), 1.2, Math.min(y(seconds) - y(0), -2));
      }
    },
    tip(time) {
      const [at, seconds, reason] = topmost(run.replans, ([at]) => -Math.abs(at - time)) ?? [];
      return reason ? `the replan at ${at} s (${reason}) took ${this.label(seconds)}` : "";
    },
  },
};

for (const [id, chart] of Object.entries(charts)) {
  chart.box = byId(id);
  chart.canvas = element("canvas", chart.box);
  chart.cursor = element("div", chart.box, { className: "cursor" });
  chart.brush = element("div", chart.box, { className: "brush", hidden: true });
}

/** Give the charts their rows, scales and heights, for what `run` holds now. */
function fitCharts() {
  limited = run.targets.filter((target) => target.limit);
  const overdue = limited.some((it) => it.gaps.some(([a, b]) => counted(it, a, b) > 1.001 * it.limit));
  Object.assign(charts.gaps, overdue ? { top: 1.5, ticks: 3 } : { top: 1, ticks: 2 });
  charts.watches.rows = run.targets;
  charts.actions.rows = run.uavs.filter((uav) => uav.flew || uav.state.some(([, it]) => it > 0));
  charts.count.top = 2 * Math.ceil(largest(run.active.map(([, count]) => count), 1) / 2);
  const heights = run.uavs.flatMap((uav) => uav.height.map(([, metres]) => metres));
  const highest = largest(heights, run.ceiling ?? 1);
  const step = roundedUp(highest / 10);
  charts.heights.top = step * Math.ceil((1.02 * highest) / step);
  charts.replans.top = roundedUp(largest(run.replans.map(([, seconds]) => seconds), 0.002));
  for (const { canvas, rows, height } of Object.values(charts)) {
    const inner = rows ? rows.length * rowHeight(rows) : (height ?? 130);
    canvas.style.height = `${inner + MARGIN.top + MARGIN.bottom}px`;
  }
}

const plotWidth = () => Math.max(charts.gaps.box.clientWidth - MARGIN.left - MARGIN.right, 1);

function timeScale() {
  const pixelsPerSecond = plotWidth() / (view.to - view.from);
  return (time) => MARGIN.left + (time - view.from) * pixelsPerSecond;
}

function timeAt(x) {
  return view.from + clamp((x - MARGIN.left) / plotWidth(), 0, 1) * (view.to - view.from);
}

const rowAt = ({ rows }, y) => rows?.[Math.floor((y - MARGIN.top) / rowHeight(rows))];

function drawAxes(chart, pen, x, y) {
  const step = roundedUp(((view.to - view.from) * 70) / plotWidth());
  for (let k = Math.ceil(view.from / step); k * step <= view.to; k++) {
    const time = Number((k * step).toPrecision(9));
    stroke(pen, [[x(time), MARGIN.top], [x(time), y(0)]], themed("line"));
    const align = x(time) > x(view.to) - 12 ? "right" : "center";
    write(pen, `${time} s`, x(time), y(0) + 12, themed("faint"), align);
  }
  const ticks = chart.ticks ?? 2;
  for (let k = 0; !chart.rows && k <= ticks; k++) {
    const value = (chart.top * k) / ticks;
    stroke(pen, [[x(view.from), y(value)], [x(view.to), y(value)]], themed("line"));
    write(pen, chart.label(value), MARGIN.left - 8, y(value), themed("faint"), "right");
  }
  chart.rows?.forEach((row, k) => {
    const colour = themed(view.picked === row ? "accent" : "ink");
    const middle = MARGIN.top + (k + 0.5) * rowHeight(chart.rows);
    write(pen, row.name, MARGIN.left - 18, middle, colour, "right", MARGIN.left - 18);
    if (row.colour) disc(pen, [MARGIN.left - 9, middle], 4, row.colour);
  });
}

function drawRows(chart, pen, x) {
  const height = rowHeight(chart.rows);
  chart.rows.forEach((row, k) => {
    const top = MARGIN.top + k * height;
    pen.globalAlpha = isDimmed(row, chart.rows) ? 0.3 : 1;
    const bars = chart.bars(row);
    for (const [index, [start, end, colour, name]] of bars.entries()) {
      if (end < view.from || start > view.to) continue;
      const [left, right] = [x(Math.max(start, view.from)), x(Math.min(end, view.to))];
      pen.fillStyle = colour;
      pen.fillRect(left, top + 1.5, Math.max(right - left, 1), height - 3);
      const uncovered = Math.min(right, x(bars[index + 1]?.[0] ?? end)) - left;
      if (name && uncovered > 50 && height > 12) {
        write(pen, name, left + 3, top + height / 2, "#fff", "left", uncovered - 6);
      }
    }
  });
  pen.globalAlpha = 1;
}

function drawMisses(chart, pen, x) {
  for (const [time, target, uav] of run.misses) {
    const name = chart.rows === run.targets ? target : uav;
    const k = chart.rows?.findIndex((row) => row.name === name);
    if (k === undefined) disc(pen, [x(time), 3], 3, themed("bad"));
    if (k >= 0) {
      const place = [x(time), MARGIN.top + (k + 0.5) * rowHeight(chart.rows)];
      disc(pen, place, 6, themed("card"));
      disc(pen, place, 4, themed("bad"));
    }
  }
}

function drawCharts() {
  const x = timeScale();
  for (const chart of Object.values(charts)) {
    const { pen, width, height } = blank(chart.canvas);
    const floor = height - MARGIN.bottom;
    const y = (value) => floor - (value / (chart.top ?? 1)) * (floor - MARGIN.top);
    drawAxes(chart, pen, x, y);
    pen.beginPath();
    pen.rect(MARGIN.left, 0, width - MARGIN.left - MARGIN.right + 5, floor + 1);
    pen.clip();
    if (chart.rows) drawRows(chart, pen, x);
    else chart.draw(pen, x, y);
    drawMisses(chart, pen, x);
  }
}

function moveCursors() {
  const left = `${timeScale()(view.time)}px`;
  for (const { cursor } of Object.values(charts)) {
    cursor.hidden = view.time < view.from || view.time > view.to;
    cursor.style.left = left;
  }
}
