// Following a mission under way: ask for all that is new, twice a second, and add it to `run`.

import { learn, run } from "../run/run.js";
import { announce, catchUp } from "../view.js";
import { get } from "./server.js";

const BEAT = 250; // milliseconds, as are the next two
const ASK_AFTER = 400;
const ASK_AFTER_THE_END = 3000;
const GLIDE_FOR = 0.6; // seconds; a little longer than until the next news, so it never halts
// The column of each series that holds the time by which it is filed.
const OF_UAVS = { path: 0, height: 0, view: 0, battery: 0, state: 0, routes: 0 };
const OF_TARGETS = { path: 0, beliefs: 0, cover: 0, watches: 1, gaps: 1 };
const OF_THE_RUN = { active: 0, airborne: 0, replans: 3 };

/** When the last request left, the last answer came, and the mission's time last moved. */
export const link = { askedAt: -Infinity, heardAt: 0, movedAt: 0, isWaiting: false, error: "" };
let known = -1;

/** Replace the rows from `since` on, and forget those that the server has forgotten. */
function spliced(rows, fresh, { since, start }, key) {
  if (since === null || !rows) return fresh;
  while (rows.length && rows.at(-1)[key] >= since) rows.pop();
  let old = 0;
  while (old + 1 < rows.length && rows[old + 1][key] < start) old++;
  return rows.slice(old).concat(fresh);
}

function splicedSeries(old, fresh, news, keys) {
  const splice = ([name, key]) => [name, spliced(old[name], fresh[name], news, key)];
  return Object.fromEntries(Object.entries(keys).map(splice));
}

function mergedItems(items, fresh, news, keys) {
  const all = new Map(items.map((item) => [item.key ?? item.name, item]));
  for (const each of fresh) {
    const item = all.get(each.key ?? each.name) ?? {};
    all.set(
      each.key ?? each.name,
      Object.assign(item, each, splicedSeries(item, each, news, keys)),
    );
  }
  return [...all.values()];
}

function orderedZones({ state }) {
  return state.added_zones.map(({ id: name, polygon: corners, times }) => {
    const since = run.orderedZones?.find((it) => it.name === name)?.since ?? run.duration;
    return { name, corners, times, since };
  });
}

function merge(news) {
  const targets = mergedItems(run.targets, news.targets, news, OF_TARGETS);
  learn({
    ...news,
    ...splicedSeries(run, news, news, OF_THE_RUN),
    uavs: mergedItems(run.uavs, news.uavs, news, OF_UAVS),
    targets: targets.filter(({ path }) => path.at(-1)[0] >= news.start),
    changes: run.changes.filter(([time]) => time < (news.since ?? 0)).concat(news.changes),
    orderedZones: orderedZones(news),
    began: news.state.start,
    isUnderWay: !news.over,
  });
}

async function ask() {
  Object.assign(link, { askedAt: performance.now(), isWaiting: true });
  const news = await get(`news?known=${known}`).catch((error) => void (link.error = error.message));
  link.isWaiting = false;
  if (!news) return;
  if (news.mission !== run.mission) return location.reload();
  if (!run.isUnderWay) return;
  const now = performance.now();
  merge(news);
  catchUp(known < 0 || news.over ? 0 : GLIDE_FOR);
  Object.assign(link, { heardAt: now, error: "" }, news.duration !== known && { movedAt: now });
  known = news.duration;
  announce("data");
}

/** A browser slows a hidden tab's timers to one a minute, but not a worker's. */
export function followMission(onBeat) {
  const source = new Blob([`setInterval(() => postMessage(0), ${BEAT})`]);
  new Worker(URL.createObjectURL(source)).onmessage = () => {
    const pause = run.isUnderWay ? ASK_AFTER : ASK_AFTER_THE_END;
    if (!link.isWaiting && performance.now() > link.askedAt + pause) ask();
    onBeat();
  };
  ask();
}
