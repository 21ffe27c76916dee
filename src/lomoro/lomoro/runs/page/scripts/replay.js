// All that the report and the console share: the map, the lists, the timeline and the charts.

import { showCharts } from "./charts/board.js";
import { showMap } from "./map/scene.js";
import { leadToMoments } from "./moments.js";
import { fleetRows } from "./panels/fleet.js";
import { showList } from "./panels/list.js";
import { siteRows } from "./panels/site.js";
import { targetRows } from "./panels/targets.js";
import { showTimeline } from "./panels/timeline.js";
import { byId } from "./tools/dom.js";

/** `controlsOf(item, isPicked)` returns the buttons that a list shows with an item. */
export function showReplay(controlsOf = () => []) {
  showMap();
  showTimeline();
  showList(byId("target-list"), targetRows, controlsOf, "There is no target.");
  showList(byId("fleet-list"), fleetRows, controlsOf, "No UAV has reported yet.");
  showList(byId("site-list"), siteRows, controlsOf, "There is no station or zone.");
  showCharts();
  leadToMoments();
}
