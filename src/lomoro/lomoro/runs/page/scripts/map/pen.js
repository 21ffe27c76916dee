// Drawing on the canvas that lies over the map. Points are in pixels, and colours are by name.

import { FONT, colour } from "../tools/theme.js";

// Where a label may stand, best first: right, down, and which of its ends is there.
const LABEL_PLACES = [
  [14, 0, 0],
  [-14, 0, 1],
  [0, -19, 0.5],
  [0, 20, 0.5],
  [11, -14, 0],
  [11, 15, 0],
];
const HALF_LINE = 8;

const overlap = (a, b) => a[0] < b[2] && b[0] < a[2] && a[1] < b[3] && b[1] < a[3];

export class Pen {
  #context;
  #labels = [];

  /** Clear `canvas`, and make it sharp on any screen. */
  constructor(canvas, { x: width, y: height }) {
    const [columns, rows] = [width, height].map((it) => Math.round(it * devicePixelRatio));
    if (canvas.width !== columns || canvas.height !== rows) {
      Object.assign(canvas, { width: columns, height: rows });
    }
    Object.assign(this, { width, height });
    this.#context = canvas.getContext("2d");
    this.#context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    this.#context.clearRect(0, 0, width, height);
    Object.assign(this.#context, { font: FONT, textBaseline: "middle", lineJoin: "round" });
  }

  line(points, style) {
    this.#trace(points);
    this.#paint(style);
  }

  polygon(corners, style) {
    this.#trace(corners);
    this.#context.closePath();
    this.#paint(style);
  }

  /** Draw a circle, or a `share` of one, clockwise from the top. */
  circle([x, y], radius, style, share = 1) {
    this.#context.beginPath();
    this.#context.arc(x, y, radius, -Math.PI / 2, 2 * Math.PI * (share - 0.25));
    this.#paint(style);
  }

  dots(points, size, style) {
    this.#context.beginPath();
    for (const [x, y] of points) this.#context.rect(x - size / 2, y - size / 2, size, size);
    this.#paint(style);
  }

  letter([x, y], letter, fill) {
    Object.assign(this.#context, { fillStyle: colour(fill), globalAlpha: 1, textAlign: "center" });
    this.#context.font = `bold ${FONT}`;
    this.#context.fillText(letter, x, y + 1);
    this.#context.font = FONT;
  }

  /** Ask for a label beside a symbol. Those of lower `rank` choose their places first. */
  label(point, text, rank, { ink = "ink", paper = "card" } = {}) {
    const [x, y] = point;
    if (x < 0 || y < 0 || x > this.width || y > this.height) return;
    this.#labels.push({ point, text, rank, ink, paper });
  }

  /** Each label takes the first free place, or is left out. Its plate makes it legible anywhere. */
  writeLabels() {
    const taken = this.#labels.map(({ point: [x, y] }) => [x - 8, y - 8, x + 8, y + 8]);
    const isFree = (box) =>
      box[0] > 0 && box[2] < this.width && !taken.some((other) => overlap(box, other));
    for (const { point, text, ink, paper } of this.#labels.sort((a, b) => a.rank - b.rank)) {
      const width = this.#context.measureText(text).width + 8;
      const box = LABEL_PLACES.map(([right, down, end]) => [right - end * width, down])
        .map(([right, down]) => [point[0] + right, point[1] + down])
        .map(([left, middle]) => [left, middle - HALF_LINE, left + width, middle + HALF_LINE])
        .find(isFree);
      if (!box) continue;
      taken.push(box);
      this.#context.beginPath();
      this.#context.roundRect(box[0], box[1], width, 2 * HALF_LINE, 4);
      this.#paint({ fill: paper, opacity: paper === "card" ? 0.85 : 1 });
      Object.assign(this.#context, { fillStyle: colour(ink), globalAlpha: 1, textAlign: "left" });
      this.#context.fillText(text, box[0] + 4, box[1] + HALF_LINE + 0.5);
    }
  }

  #trace(points) {
    this.#context.beginPath();
    for (const [x, y] of points) this.#context.lineTo(x, y);
  }

  #paint({ fill, stroke, width = 1, dashes = [], opacity = 1 }) {
    const context = Object.assign(this.#context, { globalAlpha: opacity, lineWidth: width });
    if (fill) Object.assign(context, { fillStyle: colour(fill) }).fill();
    if (!stroke) return;
    context.setLineDash(dashes);
    Object.assign(context, { strokeStyle: colour(stroke) }).stroke();
  }
}

/** The look of a label that says that something is wrong. */
export const ALARM = { ink: "card", paper: "bad" };
