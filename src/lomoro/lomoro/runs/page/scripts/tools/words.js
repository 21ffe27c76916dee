// Numbers and names, as people read them.

const AROUND_A_FORK = 2; // letters that are kept on each side of where two names part

export const percent = (share) => `${Math.round(100 * share)}%`;
export const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);
export const joined = (...parts) => parts.filter(Boolean).join(" · ");

export function duration(seconds) {
  return seconds < 600 ? `${Math.round(seconds)} s` : `${Math.round(seconds / 60)} min`;
}

/** Return seconds as 4:05, or as 1:04:05. */
export function stopwatch(seconds) {
  const [hours, minutes, rest] = [seconds / 3600, (seconds / 60) % 60, seconds % 60].map(
    Math.floor,
  );
  const padded = (part) => String(part).padStart(2, "0");
  return `${hours ? `${hours}:${padded(minutes)}` : minutes}:${padded(rest)}`;
}

/** Cut `name` to about `most` letters, keeping those that tell it from each of its `peers`. */
export function shortened(name, peers, most) {
  const letters = [...name];
  if (letters.length <= most) return name;
  const forks = new Set(peers.filter((it) => it !== name).map((it) => fork(letters, [...it])));
  const isKept = (k) =>
    k < most / 2 ||
    k >= letters.length - most / 3 ||
    [...forks].some((at) => Math.abs(at - k) <= AROUND_A_FORK);
  return letters
    .map((letter, k) => (isKept(k) ? letter : "…"))
    .join("")
    .replace(/…+/g, "…");
}

function fork(letters, others) {
  const k = letters.findIndex((letter, index) => letter !== others[index]);
  return k < 0 ? letters.length : k;
}
