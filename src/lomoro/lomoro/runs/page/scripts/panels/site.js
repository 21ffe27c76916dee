// The stations and the zones.

import { run } from "../run/run.js";
import { siteAt } from "../run/site.js";
import { h } from "../tools/dom.js";
import { view } from "../view.js";
import { badge } from "./list.js";

export function siteRows() {
  const { zones, closed } = siteAt(view.time);
  const row = (item, kind, mark) => ({
    item,
    summary: h("span.line", {}, h("span.name", {}, item.label), h("small", {}, kind), mark),
    details: item.limits && (() => item.limits),
  });
  return [
    ...run.site.stations.map((it) =>
      row(it, "station", closed.has(it.name) && badge("bad", "Closed")),
    ),
    ...zones.map((it) => row(it, "no-fly zone", !it.holds && badge("warn", "Coming"))),
  ];
}
