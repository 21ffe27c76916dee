// Putting the console together.

import { map } from "../map/map.js";
import { itemAt, pickedItem } from "../map/scene.js";
import { showReplay } from "../replay.js";
import { run } from "../run/run.js";
import { byId, h, render } from "../tools/dom.js";
import { follow, on, pick } from "../view.js";
import { showAlerts } from "./alerts.js";
import { controlsOf, showControls } from "./controls.js";
import { followMission } from "./feed.js";
import { showLog } from "./log.js";
import { ignoreRepeats } from "./orders.js";
import { addCorner, isSketching } from "./sketch.js";
import { showStatus } from "./status.js";

let hasCard = false;

/** What is picked on the map has its orders there, on a card. */
function showCard() {
  const item = hasCard && pickedItem();
  const controls = item ? controlsOf(item, true) : [];
  render(byId("card"), controls.length && [h("b", { key: item.id }, item.label), controls]);
}

function clickMap(click) {
  if (isSketching()) return addCorner(click);
  pick(itemAt(click));
  hasCard = true;
  showCard();
}

/** Enter is a click in the middle of the map, where the cross is. */
function pressKey({ originalEvent: event }) {
  if (event.key !== "Enter") return;
  event.preventDefault();
  const containerPoint = map.getSize().divideBy(2);
  clickMap({ containerPoint, latlng: map.containerPointToLatLng(containerPoint) });
}

/** The first screen is as tall as the header leaves room for, whatever banners that has. */
function measureHeader() {
  const header = document.querySelector("header");
  const { style } = document.documentElement;
  new ResizeObserver(() => style.setProperty("--header", `${header.offsetHeight}px`)).observe(
    header,
  );
}

export function showConsole() {
  Object.assign(byId("name"), { textContent: run.name, title: run.name });
  byId("follow").onclick = () => {
    byId("play").focus();
    follow();
  };
  measureHeader();
  ignoreRepeats();
  showReplay(controlsOf);
  map.on({ click: clickMap, keydown: pressKey });
  map.doubleClickZoom.disable(); // it ends an outline
  on("pick", () => (hasCard = false));
  on("data pick", showCard);
  on("data seek", showStatus);
  for (const show of [showControls, showAlerts, showLog]) on("data", show);
  follow();
  followMission(showStatus);
}
