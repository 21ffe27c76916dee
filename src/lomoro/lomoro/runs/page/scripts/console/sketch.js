// Choosing a place or an outline on the map, by pointer or by keyboard.

import { map, toLatLng, toPlace } from "../map/map.js";
import { run } from "../run/run.js";
import { byId, h, render } from "../tools/dom.js";
import { colour } from "../tools/theme.js";

const SAME_CORNER = 10; // pixels
const BETWEEN_DEGREES = /\s*;\s*|,\s+|(?<=\.\d+),|(?<=[.,]\d+°?)\s+(?=[-+\d])|(?<=[NS])\s+(?=\d)/;
const KEYS = "With the keyboard, the arrows move the map under the cross, and Enter clicks.";

const drawing = L.layerGroup().addTo(map);
let current = null;

export const isSketching = () => current !== null;

/** Resolve to a place in metres or in degrees, or to null if the operator gives up. */
export const choosePlace = async (prompt) => (await begin(prompt, false))?.[0] ?? null;
export const chooseOutline = (prompt) => begin(prompt, true);

function begin(prompt, isOutline) {
  end(null);
  return new Promise((resolve) => {
    current = { prompt, isOutline, corners: [], resolve };
    byId("stage").scrollIntoView({ block: "nearest" });
    map.getContainer().focus({ preventScroll: true });
    update();
  });
}

function end(corners) {
  if (!current) return;
  current.resolve(corners);
  current = null;
  map.getContainer().focus({ preventScroll: true });
  update();
}

/** A second click on the first corner or the last closes an outline. */
export function addCorner({ latlng, containerPoint }) {
  const { corners, isOutline } = current;
  const isAt = (it) =>
    containerPoint.distanceTo(map.latLngToContainerPoint(toLatLng(it))) < SAME_CORNER;
  if (corners.length && (isAt(corners[0]) || isAt(corners.at(-1)))) return finish();
  corners.push(toPlace(latlng).map((metres) => Number(metres.toFixed(2))));
  if (isOutline) update();
  else end(corners);
}

const canFinish = () => current.corners.length >= 3;
const finish = () => canFinish() && end(current.corners);

function undo() {
  current.corners.pop();
  update();
}

/** A place comes over the radio in degrees. Both may be pasted into the first field. */
function degreesForm() {
  function onsubmit(event) {
    event.preventDefault();
    const [first, second] = ["lat", "lon"].map((name) => event.target[name].value.trim());
    const [lat, lon] = second ? [first, second] : first.split(BETWEEN_DEGREES);
    if (lon) end([{ lat, lon }]);
    else event.target.lon.focus();
  }
  const field = (name, label, required) =>
    h("input", { name, required, placeholder: label, "aria-label": label, autocomplete: "off" });
  const fields = [field("lat", "Latitude", ""), field("lon", "Longitude")];
  return h("form", { onsubmit }, "Or type it:", fields, h("button", {}, "Use"));
}

function update() {
  byId("stage").classList.toggle("sketching", isSketching());
  drawing.clearLayers();
  if (!current) return render(byId("sketch"));
  const { prompt, isOutline, corners } = current;
  const style = { color: colour("accent"), weight: 2.5, interactive: false };
  drawing.addLayer(L.polygon(corners.map(toLatLng), style));
  for (const corner of corners) {
    drawing.addLayer(L.circleMarker(toLatLng(corner), { ...style, radius: 4, fillOpacity: 1 }));
  }
  render(
    byId("sketch"),
    h("p", {}, h("b", {}, prompt), isOutline && ` ${corners.length} so far.`, h("small", {}, KEYS)),
    !isOutline && run.geographic && degreesForm(),
    isOutline && h("button", { onclick: undo }, "Undo"),
    isOutline && h("button.primary", { onclick: finish, "aria-disabled": !canFinish() }, "Finish"),
    h("button", { onclick: () => end(null) }, "Cancel"),
  );
}

byId("stage").addEventListener(
  "keydown",
  ({ key }) => {
    if (current && key === "Escape") end(null);
    if (current && key === "Backspace") undo();
  },
  true,
);
