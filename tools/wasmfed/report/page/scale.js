// From values to pixels, and the round values that mark an axis.

/** @typedef {[number, number]} Range */

/**
 * The least and the greatest of the finite numbers, or 0 and 1 if there is none.
 * @param {Iterable<number | null | undefined>} values
 * @returns {Range}
 */
export function extent(values) {
  let [low, high] = [Infinity, -Infinity];
  for (const value of values) {
    if (typeof value === "number" && Number.isFinite(value)) {
      low = Math.min(low, value);
      high = Math.max(high, value);
    }
  }
  return low <= high ? [low, high] : [0, 1];
}

/**
 * The same range, or one around it if it is a single value.
 * @param {Range} range
 * @returns {Range}
 */
export function opened([low, high]) {
  const room = Math.abs(low) / 10 || 1;
  return high - low > Math.abs(low) * 1e-12 ? [low, high] : [low && low - room, high + room];
}

/**
 * @param {Range} domain
 * @param {Range} range
 * @returns {(value: number) => number}
 */
export function linear([low, high], [start, end]) {
  // Halves, because the difference of two finite numbers may be infinite.
  return (value) => start + ((value / 2 - low / 2) / (high / 2 - low / 2 || 1)) * (end - start);
}

/**
 * 1, 2 or 5 times a power of ten, so that the range has about `count` such steps.
 * @param {Range} range
 * @param {number} count
 */
function step([low, high], count) {
  const rough = high / count - low / count;
  const power = 10 ** Math.floor(Math.log10(rough));
  return power * ([1, 2, 5].find((factor) => rough <= factor * power * 1.4) ?? 10);
}

/**
 * About `count` round values in a range.
 * @param {Range} range
 * @param {number} count
 */
export function ticks(range, count) {
  return multiples(range, step(range, Math.max(2, count)));
}

/**
 * A range widened to round values, and about `count` of those.
 * @param {Range} range
 * @param {number} count
 */
export function rounded(range, count) {
  const [low, high] = opened(range);
  const size = step([low, high], Math.max(2, count));
  /** @type {Range} */
  const ends = [Math.floor(low / size) * size, Math.ceil(high / size) * size];
  const domain = ends.every(Number.isFinite) ? ends : opened(range);
  return { domain, ticks: multiples(domain, size) };
}

/**
 * @param {Range} range
 * @param {number} size
 */
function multiples([low, high], size) {
  const [first, last] = [Math.ceil(low / size - 1e-9), Math.floor(high / size + 1e-9)];
  const length = Math.min(last - first + 1, 50) || 0;
  return Array.from({ length }, (_, index) => Number(((first + index) * size).toPrecision(12)));
}

/**
 * The last of some items, which are in order of time, that is not after `time`.
 * @template {[number, ...unknown[]]} Item
 * @param {Item[]} items
 * @param {number} time
 * @returns {Item | undefined}
 */
export function latest(items, time) {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (items[middle][0] <= time) low = middle + 1;
    else high = middle;
  }
  return items[low - 1];
}

/**
 * The distinct numbers, in rising order.
 * @param {Iterable<number>} values
 */
export function distinct(values) {
  return [...new Set(values)].sort((a, b) => a - b);
}

/**
 * @template Item, Key
 * @param {Iterable<Item>} items
 * @param {(item: Item) => Key} keyOf
 */
export function grouped(items, keyOf) {
  /** @type {Map<Key, Item[]>} */
  const groups = new Map();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.get(key)?.push(item)) groups.set(key, [item]);
  }
  return groups;
}

/**
 * The mean of those values that exist, or null if none does.
 * @param {[value: number | null | undefined, weight: number][]} values
 */
export function weightedMean(values) {
  let [sum, total] = [0, 0];
  for (const [value, weight] of values) {
    if (typeof value === "number") [sum, total] = [sum + value * weight, total + weight];
  }
  return total > 0 ? sum / total : null;
}
