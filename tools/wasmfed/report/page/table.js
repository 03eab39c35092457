// The table of scenarios: sorted, filtered, shown a page at a time, and downloaded.

import { SIDES, choose, compareAs, view } from "./controls.js";
import { download } from "./csv.js";
import { h, note, scrollingTable, wrapping } from "./dom.js";
import { counted, metricLabel, metricName, number } from "./format.js";
import { optionOf } from "./study.js";

/** @import { Study } from "./study.js" */
/** @import { Content, Data, Scenario } from "./types.js" */
/** @typedef {{ heading: string, isText?: boolean, of: (it: Scenario) => string | number | null }} Column */

const PAGE = 15;
const collator = new Intl.Collator("en", { numeric: true });

/** Downloads the rows now in the table. Its button outlives them. */
let save = () => {};

/**
 * @param {Study} study
 * @returns {Content}
 */
export function table(study) {
  const { data } = study;
  const columns = columnsOf(data);
  const rows = sorted(data.scenarios.filter(matcher(data, view.filter)), columns);
  const pages = Math.max(1, Math.ceil(rows.length / PAGE));
  const page = Math.min(view.page, pages - 1);
  save = () => download("scenarios.csv", cellsOf(data, rows));

  const oninput = () => choose({ filter: filter.value, page: 0 }, "table");
  const placeholder = "words, or metric<100";
  const filter = h("input", { type: "search", "data-key": "filter", placeholder, oninput });
  filter.value = view.filter;
  const controls = [
    h("label", {}, h("span", {}, "Filter"), filter),
    h("button", { "data-key": "download", onclick: () => save() }, "Download CSV"),
  ];

  const canCompare = study.pair.length > 1;
  const headings = [...(canCompare ? ["Compare"] : []), ...columns.map(heading)];
  const lines = rows.slice(page * PAGE, (page + 1) * PAGE).map((scenario) => {
    const cells = columns.map(({ of, isText }, place) => {
      const value = of(scenario);
      const classes = isText && `words ${value === "failed" && place > 0 ? "bad" : ""}`;
      const text = typeof value === "string" ? wrapping(value) : number(value);
      return h(place === 0 ? "th" : "td", { class: classes, scope: place === 0 && "row" }, text);
    });
    return h("tr", {}, canCompare && sides(study, scenario), cells);
  });
  const turn = (/** @type {string} */ label, /** @type {number} */ to) => {
    const isPossible = to >= 0 && to < pages;
    const onclick = () => isPossible && choose({ page: to }, "table");
    return h("button", { "data-key": label, "aria-disabled": String(!isPossible), onclick }, label);
  };
  const count = counted(rows.length, "scenario");
  const body = [
    scrollingTable("Scenarios and their metrics", headings, lines),
    h(
      "div",
      { class: "pager" },
      h("span", { role: "status" }, pages > 1 ? `${count}, page ${page + 1} of ${pages}` : count),
      pages > 1 && [turn("Previous", page - 1), turn("Next", page + 1)],
    ),
    note(...omissions(data)),
  ];
  return { controls, body };
}

/** @param {Data} data */
function omissions({ scenarios, scenarioCount, metrics, metricCount }) {
  const sentences = [
    scenarios.length < scenarioCount &&
      `This is a sample of ${number(scenarios.length)} of ${number(scenarioCount)} scenarios.`,
    metrics.length < metricCount && `It has ${metrics.length} of ${number(metricCount)} metrics.`,
  ];
  return [...sentences, sentences.some(Boolean) && "The run's metrics.csv has all."];
}

/**
 * The status and the weight have a column only where they are news.
 * @param {Data} data
 * @returns {Column[]}
 */
function columnsOf({ scenarios, metrics }) {
  /** @type {Column[]} */
  const columns = [{ heading: "Scenario", isText: true, of: (it) => it.id }];
  if (scenarios.some((it) => it.status !== "finished")) {
    columns.push({ heading: "Status", isText: true, of: (it) => it.status });
  }
  if (scenarios.some((it) => it.weight !== 1)) {
    columns.push({ heading: "Weight", of: (it) => it.weight });
  }
  metrics.forEach((metric, at) =>
    columns.push({ heading: metricLabel(metric), of: (it) => it.values[at] }),
  );
  return columns;
}

/** @param {Column} column */
function heading({ heading, isText }) {
  const isSorted = view.sort === heading;
  const onclick = () =>
    choose({ sort: heading, isDescending: isSorted && !view.isDescending, page: 0 }, "table");
  const order = isSorted && (view.isDescending ? "descending" : "ascending");
  const button = h("button", { "data-key": `sort ${heading}`, onclick }, wrapping(heading));
  return h("th", { scope: "col", class: isText && "words", "aria-sort": order }, button);
}

/**
 * @param {Study} study
 * @param {Scenario} scenario
 */
function sides({ data, pair }, scenario) {
  const buttons = SIDES.map((name, side) => {
    const label = `Compare ${scenario.id} as ${name}`;
    const isChosen = String(data.scenarios[pair[side]] === scenario);
    const attributes = { "data-key": label, "aria-label": label, "aria-pressed": isChosen };
    return h("button", { ...attributes, onclick: () => compareAs(side, scenario.id) }, name);
  });
  return h("td", { class: "sides" }, buttons);
}

/**
 * Every word must be in the id or the status, or be a true comparison such as `cost<100`.
 * @param {Data} data
 * @param {string} filter
 * @returns {(scenario: Scenario) => boolean}
 */
function matcher({ metrics }, filter) {
  const tidy = filter.toLowerCase().replace(/\s*([<>]?=|[<>])\s*/g, "$1");
  const tests = tidy.split(/\s+/).map((word) => {
    const [, name, sign, orEqual, bound] = /^(.+?)([<>])(=?)([-+.\d][-+.,\de]*)$/.exec(word) ?? [];
    const metric = name ? metrics.findIndex((it) => it.name.toLowerCase().includes(name)) : -1;
    return (/** @type {Scenario} */ { id, status, values }) => {
      if (metric < 0) return id.toLowerCase().includes(word) || status === word;
      const excess = (values[metric] ?? NaN) - Number(bound.replaceAll(",", ""));
      return (sign === "<" ? excess < 0 : excess > 0) || (orEqual !== "" && excess === 0);
    };
  });
  return (scenario) => tests.every((test) => test(scenario));
}

/**
 * Missing values go last, in either direction.
 * @param {Scenario[]} scenarios
 * @param {Column[]} columns
 */
function sorted(scenarios, columns) {
  const column = columns.find((it) => it.heading === view.sort);
  if (!column) return scenarios;
  return scenarios.sort((one, other) => {
    const [a, b] = [column.of(one), column.of(other)];
    if (a === null || b === null) return Number(a === null) - Number(b === null);
    const order = column.isText ? collator.compare(String(a), String(b)) : Number(a) - Number(b);
    return view.isDescending ? -order : order;
  });
}

/**
 * @param {Data} data
 * @param {Scenario[]} scenarios
 */
function cellsOf({ decisions, metrics }, scenarios) {
  const choices = decisions.map((it) => `choice:${it.name}`);
  const rows = scenarios.map((it) => {
    const options = decisions.map(({ name }) => optionOf(it, name));
    // A negative number stays a number.
    const cells = options.map((option) =>
      /^-\d+(\.\d+)?$/.test(option ?? "") ? Number(option) : option,
    );
    return [it.id, it.status, it.digest, it.weight, ...cells, ...it.values];
  });
  return [
    ["scenario", "status", "digest", "weight", ...choices, ...metrics.map(metricName)],
    ...rows,
  ];
}
