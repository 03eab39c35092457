// Numbers, units and names as people read them.

/** @import { Estimate, Metric } from "./types.js" */

const whole = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });
const fine = new Intl.NumberFormat("en", { maximumSignificantDigits: 4 });
const exact = new Intl.NumberFormat("en", { maximumSignificantDigits: 10 });

/**
 * Four digits or the whole part, whichever is more.
 * @param {number | null | undefined} value
 */
export function number(value) {
  return written(value, Math.abs(value ?? 0) >= 1000 ? whole : fine);
}

/**
 * For ticks and parameters, whose neighbours may be close.
 * @param {number | null | undefined} value
 */
export function precise(value) {
  return written(value, exact);
}

/**
 * A logical time, with six digits or its whole part.
 * @param {number | null} time
 */
export function instant(time) {
  return precise(time && (time < 1e6 ? Number(time.toPrecision(6)) : Math.round(time)));
}

/**
 * @param {number | null | undefined} value
 * @param {Intl.NumberFormat} format
 */
function written(value, format) {
  if (value === null || value === undefined || !Number.isFinite(value)) return "–";
  const size = Math.abs(value);
  const isPlain = size === 0 || (size >= 1e-4 && size < 1e13);
  const text = isPlain ? format.format(value || 0) : value.toExponential(3).replace(/\.?0+e/, "e");
  return text.replace("-", "−");
}

/** @param {number} value */
export function signed(value) {
  return (value > 0 ? "+" : "") + number(value);
}

/** @param {number} share */
export function percent(share) {
  return `${(100 * share).toFixed(1)}%`;
}

/**
 * @param {number | null | undefined} value
 * @param {string | null} unit
 */
export function quantity(value, unit) {
  if (!unit || typeof value !== "number") return number(value);
  const isCurrency = /^\p{Sc}$/u.test(unit);
  if (isCurrency) return `${value < 0 ? "−" : ""}${unit}${number(Math.abs(value))}`;
  return `${number(value)}\u00a0${unit}`;
}

/**
 * The ends of a confidence interval, or nothing if there is none.
 * @param {Estimate | null} estimate
 */
export function interval(estimate) {
  if (!estimate || estimate.low === null) return "";
  return `${number(estimate.low)} to ${number(estimate.high)}`;
}

/**
 * "1 step", "2,000 steps".
 * @param {number} count
 * @param {string} noun
 */
export function counted(count, noun) {
  return `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
}

/** @param {Metric} metric */
export function metricName({ name, isTotal }) {
  return isTotal ? `total ${name}` : name;
}

/**
 * The label of an axis or a column.
 * @param {string} name
 * @param {string | null} unit
 */
export function labelled(name, unit) {
  return unit ? `${name} (${unit})` : name;
}

/** @param {Metric} metric */
export function metricLabel(metric) {
  return labelled(metricName(metric), metric.unit);
}

/**
 * The unit of logical time, in the singular.
 * @param {number} seconds
 */
export function timeUnit(seconds) {
  const units = { nanosecond: 1e-9, microsecond: 1e-6, millisecond: 1e-3, second: 1, minute: 60 };
  const all = Object.entries({ ...units, hour: 3600, day: 86_400, week: 604_800 });
  return all.find(([, length]) => length === seconds)?.[0] ?? "unit";
}

/**
 * Cuts the middle out of a text that would be wider than so many pixels in a chart.
 * @param {string} text
 * @param {number} width
 */
export function fitted(text, width) {
  const [characters, most] = [[...text], Math.max(5, Math.floor(width / CHARACTER_WIDTH))];
  if (characters.length <= most) return text;
  const tail = Math.floor(most / 2);
  return `${characters.slice(0, most - tail - 1).join("")}…${characters.slice(-tail).join("")}`;
}

/** About how many pixels a character of a chart takes. */
export const CHARACTER_WIDTH = 6.8;
