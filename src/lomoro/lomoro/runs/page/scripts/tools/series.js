// A series is rows in the order of time, each a time and then its values.

export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
export const largest = (values, least) => values.reduce((a, b) => Math.max(a, b), least);

export function topmost(items, value) {
  return items.reduce((best, item) => (value(item) > value(best) ? item : best), items[0]);
}

/** Return the index of the last row that is not after `time`, or 0. */
export function indexAt(rows, time) {
  let [low, high] = [0, rows.length];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (rows[middle][0] <= time) low = middle;
    else high = middle;
  }
  return low;
}

/** Return the row that holds at `time`, if one has begun. */
export function rowAt(rows, time) {
  const row = rows[indexAt(rows, time)];
  return row?.[0] <= time ? row : undefined;
}

export const held = (rows, time) => rows[indexAt(rows, time)]?.[1] ?? 0;

export function interpolated(rows, time) {
  const k = indexAt(rows, time);
  const [row, next] = [rows[k], rows[k + 1] ?? rows[k]];
  const share = next[0] > row[0] ? clamp((time - row[0]) / (next[0] - row[0]), 0, 1) : 0;
  return row.slice(1).map((value, column) => value + share * (next[column + 1] - value));
}
