// Requests to the mission's server. docs/access.md describes what it answers.

const GIVE_UP_AFTER = 10000; // milliseconds; the header warns long before

/** The secret leaves the address bar at once, so that no screenshot or bookmark holds it. */
function takeSecret() {
  const secret = new URLSearchParams(location.hash.slice(1)).get("secret");
  if (!secret) return false;
  sessionStorage.setItem("secret", secret);
  history.replaceState(null, "", location.pathname);
  return true;
}

function request(path, options = {}) {
  const secret = sessionStorage.getItem("secret");
  const headers = { ...options.headers, ...(secret && { Authorization: `Bearer ${secret}` }) };
  return fetch(path, { ...options, headers, signal: AbortSignal.timeout(GIVE_UP_AFTER) });
}

/** Return what is at `path`, or throw an error whose message is for the operator. */
export async function get(path) {
  let [reply, body] = [];
  try {
    reply = await request(path);
    body = await reply.json();
  } catch {
    throw new Error("No connection");
  }
  if (!reply.ok) throw new Error(body.message);
  return body;
}

/** Return `{ done, message }`. With `isUnknown`, nobody can tell whether it was carried out. */
export async function post(path, body) {
  const headers = { "Content-Type": "application/json" };
  try {
    const reply = await request(path, { method: "POST", headers, body: JSON.stringify(body) });
    return { ...(await reply.json()), isUnknown: reply.status === 504 };
  } catch {
    return { done: false, isUnknown: true };
  }
}

takeSecret();
addEventListener("hashchange", () => takeSecret() && location.reload());
