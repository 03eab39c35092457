// What the reader has chosen, and the controls that change it. It outlives fresh data.

import { h } from "./dom.js";
import { fitted, metricLabel } from "./format.js";

/** @import { Study } from "./study.js" */

export const view = {
  /** The label of the metric in view. */
  metric: "",
  /** The name of the ranking in view. */
  ranking: "",
  /** The ids of the two scenarios that are compared. */
  pair: ["", ""],
  filter: "",
  /** The heading of the column that orders the table. */
  sort: "",
  isDescending: false,
  page: 0,
  /** @type {number | null} */
  mapTime: null,
  /** @type {Set<string>} */
  hiddenLayers: new Set(),
  /** The keys of the parts that are unfolded, or folded against their default. */
  toggled: new Set(),
};

/** Sends a `change` whose detail is the id of the one section that it concerns, or null. */
export const changes = new EventTarget();

/**
 * @param {Partial<typeof view>} choices
 * @param {string} [section]
 */
export function choose(choices, section) {
  Object.assign(view, choices);
  changes.dispatchEvent(new CustomEvent("change", { detail: section ?? null }));
}

/**
 * A labelled list, or nothing if there is no choice.
 * @param {string} label
 * @param {string[]} options
 * @param {string} chosen
 * @param {(option: string) => void} pick
 */
export function select(label, options, chosen, pick) {
  const items = options.map((it) => h("option", { selected: it === chosen }, fitted(it, 500)));
  const onchange = () => pick(options[list.selectedIndex]);
  const list = h("select", { "data-key": label, onchange }, items);
  return options.length > 1 && h("label", {}, h("span", {}, label), list);
}

/** @param {Study} study */
export function metricSelect({ data, metric }) {
  const labels = data.metrics.map(metricLabel);
  return select("Metric", labels, labels[metric], (metric) => choose({ metric }));
}

/**
 * Makes a scenario the first or the second of those that are compared.
 * @param {number} side
 * @param {string} id
 */
export function compareAs(side, id) {
  choose({ pair: view.pair.with(side, id), mapTime: null });
}

/**
 * @param {number[]} pair The places of the two scenarios that are shown.
 * @param {number[]} places Those to choose from.
 * @param {Study} study
 */
export function pairSelects(pair, places, { data }) {
  const offered = [...new Set([...places, ...pair])].sort((a, b) => a - b);
  const ids = offered.map((place) => data.scenarios[place].id);
  return pair.map((place, side) =>
    select(SIDES[side], ids, data.scenarios[place].id, (id) => compareAs(side, id)),
  );
}

export const SIDES = ["A", "B"];

/**
 * A part that the reader can fold, and that stays as it was left.
 * @param {string} key
 * @param {boolean} startsOpen
 * @param {import("./types.js").Child} summary
 * @param {import("./types.js").Child} content
 */
export function folding(key, startsOpen, summary, content) {
  const ontoggle = () => view.toggled[details.open === startsOpen ? "delete" : "add"](key);
  const open = startsOpen !== view.toggled.has(key);
  const heading = h("summary", { "data-key": key }, summary);
  /** @type {HTMLDetailsElement} */
  const details = h("details", { open, ontoggle }, heading, content);
  return details;
}
