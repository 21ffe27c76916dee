// A list of things that can be picked out. The picked one opens, and shows its details and orders.

import { bringIntoView } from "../map/map.js";
import { h, render } from "../tools/dom.js";
import { on, pick, view } from "../view.js";

const UPDATE_EVERY = 250; // milliseconds, as is the next
const HOLD_ORDER = 2000; // after the pointer moves in a list, so that no row slips from under it

export const badge = (tone, words) => h("span.badge", { class: tone }, words);

export function meter(share, tone) {
  const style = `width: ${Math.round(100 * Math.min(share, 1))}%`;
  return h("span.meter", { class: tone }, h("span", { style }));
}

/**
 * Keep `box` filled with `rowsNow()`. A row has an `item`, a `tone`, a `summary` and `details`.
 * `controlsOf(item, isPicked)` returns the buttons for its orders.
 */
export function showList(box, rowsNow, controlsOf, whenEmpty) {
  let [order, pointedAt] = [new Map(), -Infinity];
  function update() {
    const rows = rowsNow();
    const placeOf = ({ item }) => order.get(item.id) ?? order.size;
    if (performance.now() < pointedAt + HOLD_ORDER) rows.sort((a, b) => placeOf(a) - placeOf(b));
    order = new Map(rows.map(({ item }, k) => [item.id, k]));
    const entries = rows.map((row) => entry(row, controlsOf));
    render(box, h("ul", {}, entries), !rows.length && h("p.empty", {}, whenEmpty));
  }
  box.onpointermove = box.onpointerdown = () => (pointedAt = performance.now());
  box.onkeydown = stepThrough;
  on("data tick", L.Util.throttle(update, UPDATE_EVERY));
  on("seek pick", update);
  on("pick", () => scrollTo(box, box.querySelector(".picked")));
  update();
}

function entry({ item, tone, summary, details }, controlsOf) {
  const isPicked = view.picked === item.id;
  const controls = controlsOf(item, isPicked);
  function onclick() {
    pick(isPicked ? null : item);
    if (!isPicked) bringIntoView(item);
  }
  return h(
    "li.row",
    { key: item.id, class: `${tone ?? ""} ${isPicked ? "picked" : ""}` },
    h("button.summary", { onclick, "aria-expanded": isPicked }, summary),
    isPicked && item.label !== item.name && h("p.details", {}, item.name),
    isPicked && details && h("p.details", {}, details()),
    controls.length && h("div.controls", { key: "controls" }, controls),
  );
}

function stepThrough(event) {
  const way = { ArrowDown: "nextElementSibling", ArrowUp: "previousElementSibling" }[event.key];
  const next = way && event.target.closest(".row")?.[way];
  if (!next) return;
  event.preventDefault();
  next.firstChild.focus();
}

/** Scroll the list alone, as `scrollIntoView` would take the page away from the map. */
function scrollTo(box, row) {
  if (!row) return;
  const [outer, inner] = [box, row].map((it) => it.getBoundingClientRect());
  box.scrollTop += Math.min(inner.top - outer.top, Math.max(inner.bottom - outer.bottom, 0));
}
