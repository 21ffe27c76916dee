// What never scrolls away: the verdict, the connection, what is wrong, and the tab's title.

import { clock, run } from "../run/run.js";
import { byId, h, render } from "../tools/dom.js";
import { capitalised, joined } from "../tools/words.js";
import { view } from "../view.js";
import { link } from "./feed.js";

const SLOW_ANSWER = 1200; // milliseconds, as are the next two
const STALLED = 2000;
const STALE = 2500;
const MOST_NODES = 3;

/** Return a tone and words. A server that hangs must never look like a mission that goes well. */
function connection() {
  const now = performance.now();
  const since = (moment) => `${Math.floor((now - moment) / 1000)} s`;
  if (!run.isUnderWay) return ["over", "The mission is over"];
  if (link.error) return ["bad", link.error, since(link.heardAt)];
  if (!run.state) return ["over", "Connecting"];
  const hangs = link.isWaiting && now > link.askedAt + SLOW_ANSWER;
  if (hangs || now > link.heardAt + STALE) return ["bad", "No answer", since(link.heardAt)];
  if (run.silent.some((it) => it.vital)) return ["bad", "A node is silent"];
  if (!run.uavs.length || run.state.phase === "starting") return ["over", "Waiting for the start"];
  if (link.heardAt > link.movedAt + STALLED) return ["bad", "No news", since(link.movedAt)];
  if (view.mode !== "following") return ["warn", "Replay, not live"];
  return ["good", "Live"];
}

function banners() {
  if (!run.state || !run.isUnderWay) return [];
  const { phase, paused, recalled } = run.state;
  const isTold = ({ node }) => run.faults.some((fault) => fault.includes(node));
  const silent = run.silent.filter((it) => !isTold(it)).map((it) => it.node);
  const more = silent.length > MOST_NODES ? ` and ${silent.length - MOST_NODES} more` : "";
  return [
    ...run.faults.map((fault) => ["bad", `Fault: ${fault}`]),
    silent.length && ["warn", `Silent: ${silent.slice(0, MOST_NODES).join(", ")}${more}`],
    paused && ["warn", "Paused: UAVs hold their places, and none takes off."],
    recalled && ["warn", "Recalled: every UAV goes to a station and stays there."],
    phase === "homing" && ["warn", "The mission has ended, and the UAVs are coming home."],
  ].filter(Boolean);
}

export function showStatus() {
  const [tone, words, age] = connection();
  const { outcome, headline = "" } = run.verdict ?? {};
  // Without news, a good verdict is no longer known to hold.
  const judged = { kept: tone === "bad" ? "over" : "good", doubtful: "warn", broken: "bad" }[
    outcome
  ];
  const lasting = age && h("span", { "aria-hidden": true }, ` for ${age}`);
  render(byId("link"), h("span.pill", { class: tone }, words, lasting));
  render(byId("verdict"), headline && h("span.pill", { class: judged }, headline));
  const told = banners();
  render(
    byId("banners"),
    told.map(([it, text]) => h("p", { key: text, class: it }, text)),
  );
  byId("stage").dataset.link = tone;
  byId("follow").hidden = view.mode === "following" || !run.isUnderWay;
  byId("now").textContent = clock(run.duration) + zoneName();

  const waiting = run.alerts?.filter((alert) => !alert.acknowledged).length;
  const trouble = tone === "bad" ? words : (told.find(([it]) => it === "bad")?.[1] ?? silentNode());
  const title = joined(trouble && `⚠ ${capitalised(trouble)}`, headline, run.name);
  document.title = waiting && !trouble ? `(${waiting}) ${title}` : title;
}

const silentNode = () => run.isUnderWay && run.silent?.[0] && `${run.silent[0].node} is silent`;

function zoneName() {
  if (!run.began) return run.simulated ? " simulated" : "";
  const options = { timeZone: run.timezone ?? undefined, timeZoneName: "short" };
  return ` ${new Date(1000 * run.began).toLocaleTimeString("en-GB", options).split(" ").at(-1)}`;
}
