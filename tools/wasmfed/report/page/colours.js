// Colours that colour-blind readers can tell apart. The style sheet has those of the series.

import { h, s } from "./dom.js";

/** @import { Child } from "./types.js" */

/** How many series have a colour and a dash of their own. */
export const SERIES = 6;

/**
 * The class that colours a series, or greys it if it has no place.
 * @param {number | undefined} place
 */
export function seriesClass(place) {
  return place === undefined ? "series other" : `series series-${place}`;
}

/**
 * A sample of a series' line.
 * @param {string} series
 */
export function swatch(series) {
  const line = s("path", { class: `line ${series}`, d: "M1 6H25" });
  return s("svg", { class: "swatch", width: 26, height: 12, "aria-hidden": "true" }, line);
}

/** @param {[sample: Child, label: string][]} entries */
export function legend(entries) {
  const items = entries.map(([sample, label]) => h("li", {}, sample, label));
  return h("ul", { class: "legend" }, items);
}

/** Ramps whose lightness changes steadily, so that they keep their order without hue. */
export const RAMPS = {
  cells: ramp("#1b1f5c", "#27598f", "#1f9490", "#79c75a", "#fbe93a"),
  onLight: ramp("#8fb6d9", "#b874b0", "#c8323c", "#5c0a14"),
  onDark: ramp("#3f6c9c", "#b565b5", "#ff8a4c", "#fff08a"),
};

/**
 * 64 colours from the first stop to the last.
 * @param {string[]} stops
 */
function ramp(...stops) {
  return Array.from({ length: 64 }, (_, index) => {
    const position = (index / 63) * (stops.length - 1);
    const first = Math.min(Math.floor(position), stops.length - 2);
    const channels = [1, 3, 5].map((at) => {
      const [from, to] = [first, first + 1].map((it) => parseInt(stops[it].slice(at, at + 2), 16));
      return Math.round(from + (to - from) * (position - first));
    });
    return `rgb(${channels.join(" ")})`;
  });
}
