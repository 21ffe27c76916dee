// Following a mission under way: ask for all that is new, twice a second, and add it to `run`.

const ASK_EVERY = 500; // milliseconds, as are the next four
const ASK_AGAIN_AFTER_THE_END = 3000;
const GIVE_UP_AFTER = 20000;
const STALLED_AFTER = 5000;
const FRAME = 50;

const live = { known: -1, over: false, following: true, pace: 0, heardAt: 0, movedAt: 0, shown: {} };

/** Replace the rows from `since` on, and forget those that the server has forgotten. */
function spliced(rows, news, since, key = 0) {
  if (since === null || !rows) return news;
  while (rows.length && rows.at(-1)[key] >= since) rows.pop();
  let old = 0;
  while (old + 1 < rows.length && rows[old + 1][key] < run.start) old++;
  return rows.slice(old).concat(news);
}

/** `series` says which column of each series holds the time that it is filed by. */
function mergeItems(items, news, since, identity, series) {
  const known = new Map(items.map((item) => [item[identity], item]));
  for (const fresh of news) {
    const item = known.get(fresh[identity]) ?? items[items.push({}) - 1];
    for (const [name, key] of Object.entries(series)) {
      fresh[name] = spliced(item[name], fresh[name], since, key);
    }
    Object.assign(item, fresh);
  }
}

function merge(news) {
  const { since, start, duration, misses } = news;
  const wasWhole = showsAll();
  const now = performance.now();
  live.pace = (duration - view.time) / Math.max(now - live.heardAt, ASK_EVERY);
  if (live.following && (live.known < 0 || document.hidden)) view.time = duration;
  if (duration !== live.known) live.movedAt = now;
  Object.assign(live, { known: duration, over: news.over, heardAt: now });
  Object.assign(run, { start, duration, misses });
  const ofUavs = { path: 0, height: 0, view: 0, battery: 0, state: 0, routes: 0 };
  mergeItems(run.uavs, news.uavs, since, "name", ofUavs);
  const ofTargets = { path: 0, beliefs: 0, cover: 0, watches: 1, gaps: 1 };
  mergeItems(run.targets, news.targets, since, "key", ofTargets);
  run.targets = run.targets.filter(({ path }) => path.at(-1)[0] >= start);
  for (const [name, key] of Object.entries({ active: 0, airborne: 0, replans: 3 })) {
    run[name] = spliced(run[name], news[name], since, key);
  }
  run.changes = run.changes.filter(([time]) => time < (since ?? 0)).concat(news.changes);
  document.title = news.title;
  for (const [id, html] of Object.entries(news.parts)) {
    // The server has escaped every name in these, with the code that writes the report.
    if (live.shown[id] !== html) byId(id).innerHTML = live.shown[id] = html;
  }
  digest();
  if (wasWhole) showAll();
  else redraw();
}

function showLink(state, words) {
  Object.assign(byId("link"), { className: state, textContent: words });
}

/** A server that hangs, or a mission that stops sending, must not look like one that goes well. */
function showStall() {
  const silence = performance.now() - live.movedAt;
  if (live.over || !run.uavs.length || byId("link").className === "down") return;
  if (silence > STALLED_AFTER) {
    showLink("stalled", `No news of the mission for ${Math.floor(silence / 1000)} s`);
  }
}

async function ask() {
  try {
    const signal = AbortSignal.timeout(GIVE_UP_AFTER);
    const news = await (await fetch(`news?known=${live.known}`, { signal })).json();
    if (news.mission !== run.mission) return location.reload();
    if (!live.over) merge(news);
    if (live.over) showLink("over", "The mission is over");
    else showLink("up", run.uavs.length ? "Live" : "Waiting for the mission to start");
    showStall();
  } catch (error) {
    if (!live.over) showLink("down", "No connection to the mission; trying again");
    if (!(error instanceof DOMException || /fetch|load|json/i.test(error.message))) throw error;
  } finally {
    setTimeout(ask, live.over ? ASK_AGAIN_AFTER_THE_END : ASK_EVERY);
  }
}

function setFollowing(following) {
  live.following = following;
  byId("follow").hidden = following;
  if (following) {
    setPlaying(false);
    seek(run.duration);
  }
}

// News comes in steps, so the picture glides to the latest, at the mission's own pace.
let glidedAt = 0;
function glide(now) {
  requestAnimationFrame(glide);
  if (now < glidedAt + FRAME) return;
  const elapsed = now - glidedAt;
  glidedAt = now;
  if (live.following && view.time < run.duration) seek(view.time + live.pace * elapsed);
}

onTakeOver = () => setFollowing(false);
byId("follow").onclick = () => setFollowing(true);
requestAnimationFrame(glide);
setInterval(showStall, ASK_EVERY);
ask();
