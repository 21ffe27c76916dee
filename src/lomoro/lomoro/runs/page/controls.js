// What the reader can do: play, seek, pick, pan and zoom.

const DRAG_PIXELS = 5;
const [slider, playButton, tip] = ["time", "play", "tip"].map(byId);
const entries = new Map();
/** Called when the reader chooses a moment. The live page then stops following the mission. */
let onTakeOver = () => {};

function enrol(items, parent, describe) {
  for (const item of items.filter((it) => !entries.has(it))) {
    const button = element("button", parent, { onclick: () => pick(item), title: item.name });
    if (item.range) element("i", button).style.background = item.colour ?? "var(--road)";
    element("span", button, { textContent: item.name });
    entries.set(item, { button, describe, status: element("small", button) });
  }
}

/** Take in what `run` holds now. */
function digest() {
  colourUavs();
  fitCharts();
  const listed = new Set([...run.targets, ...charts.actions.rows]);
  for (const [item, { button }] of entries) {
    if (!listed.has(item) && entries.delete(item)) button.remove();
  }
  enrol(run.targets, byId("now-targets"), describeTarget);
  enrol(charts.actions.rows, byId("now-uavs"), describeUav);
  const unused = run.uavs.length - charts.actions.rows.length;
  byId("unused").textContent = unused ? `${unused} of ${run.uavs.length} not needed` : "";
  Object.assign(slider, { min: run.start, max: run.duration });
}

function seek(time) {
  view.time = clamp(time, run.start, run.duration);
  slider.value = view.time;
  byId("clock").textContent = `${view.time.toFixed(1)} / ${run.duration} s`;
  for (const [item, { button, describe, status }] of entries) {
    button.hidden = !isPresent(item, view.time);
    if (button.hidden) continue;
    status.textContent = describe(item, view.time);
    if (item.beliefs) status.className = alarmOf(item, view.time);
  }
  drawMap();
  moveCursors();
}

function goTo(time) {
  onTakeOver();
  seek(time);
}

const showsAll = () => view.from <= run.start && view.to >= run.duration;
const showAll = () => showSpan(run.start, Math.max(run.duration, run.start + 0.001));

function redraw() {
  palette = {};
  for (const [item, { button }] of entries) button.ariaPressed = item === view.picked;
  byId("whole").hidden = showsAll();
  drawCharts();
  seek(view.time);
}

function pick(item) {
  view.picked = item === view.picked ? null : item;
  redraw();
}

function showSpan(from, to) {
  Object.assign(view, { from, to });
  redraw();
}

let nextFrame = 0;
function setPlaying(playing) {
  cancelAnimationFrame(nextFrame);
  playButton.textContent = playing ? "Pause" : "Play";
  playButton.onclick = () => setPlaying(!playing);
  if (!playing) return;
  goTo(view.time < run.duration ? view.time : run.start);
  let before;
  const advance = (now) => {
    // A hidden tab gets no frames, and should not leap ahead when it is shown again.
    seek(view.time + (Math.min(now - (before ?? now), 250) / 1000) * byId("speed").value);
    before = now;
    if (view.time < run.duration) nextFrame = requestAnimationFrame(advance);
    else setPlaying(false);
  };
  nextFrame = requestAnimationFrame(advance);
}

/** Tell clicks from drags. Every handler gets the event, and `drag` and `drop` the one that began. */
function onPointer(box, { hover, click, drag, drop }) {
  let [began, dragging] = [null, false];
  box.onpointerdown = (event) => {
    [began, dragging] = [{ x: event.offsetX, y: event.offsetY }, false];
    box.setPointerCapture(event.pointerId);
  };
  box.onpointermove = (event) => {
    hover?.(event);
    dragging ||= began && Math.hypot(event.offsetX - began.x, event.offsetY - began.y) > DRAG_PIXELS;
    if (began && dragging) drag(event, began);
  };
  box.onpointerup = (event) => {
    if (began) (dragging ? drop : click)?.(event, began);
    began = null;
  };
  box.onpointercancel = () => (began = null);
}

for (const chart of Object.values(charts)) {
  chart.canvas.onpointerleave = () => (tip.hidden = chart.brush.hidden = true);
  onPointer(chart.canvas, {
    hover({ offsetX, offsetY, clientX, clientY }) {
      const [time, row] = [timeAt(offsetX), rowAt(chart, offsetY)];
      const text = chart.rows && !row ? "" : chart.tip(time, row);
      Object.assign(tip, { hidden: !text, textContent: `${time.toFixed(1)} s: ${text}` });
      tip.style.left = `${Math.min(clientX + 14, innerWidth - 300)}px`;
      tip.style.top = `${clientY + 14}px`;
    },
    click({ offsetX, offsetY }) {
      if (offsetX < MARGIN.left) pick(rowAt(chart, offsetY) ?? null);
      else goTo(timeAt(offsetX));
    },
    drag({ offsetX }, { x }) {
      chart.brush.hidden = false;
      chart.brush.style.left = `${Math.min(x, offsetX)}px`;
      chart.brush.style.width = `${Math.abs(offsetX - x)}px`;
    },
    drop({ offsetX }, { x }) {
      chart.brush.hidden = true;
      const [from, to] = [timeAt(Math.min(x, offsetX)), timeAt(Math.max(x, offsetX))];
      if (to - from >= 1) showSpan(from, to);
    },
  });
}

function zoomAt(factor, { offsetX, offsetY }) {
  zoomMap(factor, offsetX - mapCanvas.clientWidth / 2, offsetY - mapCanvas.clientHeight / 2);
  drawMap();
}

onPointer(mapCanvas, {
  click: ({ offsetX, offsetY }) => pick(itemAt(offsetX, offsetY)),
  drag({ offsetX, offsetY }, last) {
    panMap(offsetX - last.x, offsetY - last.y);
    Object.assign(last, { x: offsetX, y: offsetY });
    drawMap();
  },
});
mapCanvas.ondblclick = (event) => zoomAt(2, event);
mapCanvas.onwheel = (event) => {
  if (!event.ctrlKey && !event.metaKey) return;
  event.preventDefault();
  zoomAt(Math.exp(-clamp(event.deltaY, -30, 30) / 100), event);
};
const cameraButtons = { in: () => zoomMap(1.6), out: () => zoomMap(1 / 1.6), fit: fitMap };
for (const [name, move] of Object.entries(cameraButtons)) {
  byId(`zoom-${name}`).onclick = () => {
    move();
    drawMap();
  };
}

addEventListener("click", ({ target: { dataset } }) => {
  if (!dataset?.time) return;
  setPlaying(false);
  view.picked = [...entries.keys()].findLast((item) => item.name === dataset.subject) ?? null;
  goTo(Number(dataset.time));
  redraw();
  byId("replay").scrollIntoView();
});

for (const state of run.states) {
  element("i", byId("state-key")).style.background = `var(--${state})`;
  byId("state-key").append(state);
}
slider.oninput = () => goTo(Number(slider.value));
byId("whole").onclick = showAll;
addEventListener("resize", redraw);
matchMedia("(prefers-color-scheme: dark)").onchange = redraw;
setPlaying(false);
digest();
showAll();
