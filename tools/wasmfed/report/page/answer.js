// The answer: which option does best by the metric in view, by how much, and how sure that is.

import { choose, metricSelect, select } from "./controls.js";
import { h, note, styled } from "./dom.js";
import {
  counted,
  interval,
  metricLabel,
  metricName,
  number,
  percent,
  precise,
  quantity,
  signed,
} from "./format.js";
import { extent, linear, rounded } from "./scale.js";
import { choiceName, rankingName } from "./study.js";

/** @import { Study } from "./study.js" */
/** @import { Content, RareEvent, Standing } from "./types.js" */

const MOST_ROWS = 12;
const FIRST_ROWS = 7;
const LAST_ROWS = 2;

/**
 * @param {Study} study
 * @param {number} width
 * @returns {Content}
 */
export function answer(study, width) {
  const { data, ranking } = study;
  const { count, rows } = ranking.tables[study.metric] ?? { count: 0, rows: [] };
  const names = data.rankings.map(rankingName);
  const controls = [
    metricSelect(study),
    select("Options of", names, rankingName(ranking), (ranking) => choose({ ranking })),
  ];
  const caveats = [
    data.now !== null && "The run is under way, and these are its figures so far.",
    data.isApproximate && "These results are approximate: clones that were close could be merged.",
    ...data.warnings.map((warning) => `Warning: ${warning}.`),
  ];
  // Equal values keep the order of the tree, from either end.
  const ranked = study.isHighestBest ? rows.toSorted((a, b) => b.mean - a.mean) : rows;
  const body = [
    data.rareEvent && rareEvent(data.rareEvent),
    count === 0 && h("p", { class: "verdict" }, silence(study)),
    count > 0 && !data.rareEvent && verdict(study, ranked),
    count === 1 && (data.metrics.length > 1 || data.rareEvent) && tiles(study),
    count > 1 && bars(study, ranked, count, width),
    caveats.map((caveat) => caveat && h("p", { class: "caveat" }, caveat)),
  ];
  return { controls, body };
}

/** @param {Study} study */
function silence({ data, metric }) {
  if (data.metrics.length === 0) return "No metric has been recorded.";
  return `No finished scenario has a value of ${metricName(data.metrics[metric])}.`;
}

/** @param {RareEvent} event */
function rareEvent({ name, hits, rows }) {
  const estimates = rows.map(({ decision, option, ...estimate }) => {
    const given = decision && option ? ` with ${choiceName(decision, option)}` : "";
    const bounds = interval(estimate) && h("small", {}, ` (95% interval: ${interval(estimate)})`);
    const probability = h("b", {}, number(estimate.mean));
    return h("p", { class: "verdict" }, `${name}${given} is `, probability, bounds);
  });
  const basis = `By splitting: ${counted(hits, "scenario")} reached the target.`;
  return [estimates, h("p", { class: "lead" }, basis)];
}

/**
 * @param {Study} study
 * @param {Standing[]} ranked
 */
function verdict(study, ranked) {
  const [first, second] = ranked;
  const metric = study.data.metrics[study.metric];
  const value = h("b", {}, quantity(first.mean, metric.unit));
  const subject = h("b", {}, study.alternative(first.options));
  const name = `${first.replications > 1 ? "mean " : ""}${metricName(metric)}`;
  const extreme = study.isHighestBest ? "highest" : "lowest";
  let sentence = [subject, ` gives the ${extreme} ${name}: `, value];
  if (!second) {
    sentence = [`The ${name} is `, value];
  } else if (first.mean === ranked.at(-1)?.mean) {
    sentence = [`Every option gives the same ${name}: `, value];
  } else if (first.mean === second.mean) {
    sentence = [subject, ` ties for the ${extreme} ${name}: `, value];
  }
  const lead = [margin(study, ranked), doubt(study, ranked)].filter(Boolean).join(" ");
  return [h("p", { class: "verdict" }, sentence), lead && h("p", { class: "lead" }, lead)];
}

/**
 * How the first stands against the baseline or, if it is the baseline, against the second.
 * @param {Study} study
 * @param {Standing[]} ranked
 */
function margin(study, ranked) {
  const [first, second] = ranked;
  if (!second) return interval(first) && `Its 95% interval is ${interval(first)}.`;
  const rival = ranked.find((row) => row.isBaseline && row !== first) ?? second;
  const paired = first.isBaseline ? second.difference : first.difference;
  const size = Math.abs(paired?.mean ?? first.mean - rival.mean);
  if (size === 0) return "";
  const amount = quantity(size, study.data.metrics[study.metric].unit);
  const share = rival.mean > 0 && first.mean > 0 ? ` (${percent(size / rival.mean)})` : "";
  const role = rival.isBaseline ? "the baseline" : "the next";
  const way = first.mean < rival.mean ? "less" : "more";
  const text = `That is ${amount}${share} ${way} than ${role}, ${study.alternative(rival.options)}`;
  if (!paired || paired.low === null || paired.high === null) return `${text}.`;
  const [low, high] = extent([paired.low, paired.high].map((it) => it * Math.sign(paired.mean)));
  const caution = low <= 0 ? ", so it may be chance" : "";
  return `${text}. The 95% interval of that difference is ${number(low)} to ${number(high)}${caution}.`;
}

/**
 * @param {Study} study
 * @param {Standing[]} ranked
 */
function doubt(study, [first, second]) {
  if (!second || first.isBaseline || second.isBaseline) return "";
  const overlap = Math.min(first.high ?? NaN, second.high ?? NaN);
  const isClose = overlap >= Math.max(first.low ?? NaN, second.low ?? NaN);
  return isClose
    ? `Its interval overlaps that of the next, ${study.alternative(second.options)}.`
    : "";
}

/**
 * With nothing to rank, each metric's value.
 * @param {Study} study
 */
function tiles({ data, ranking }) {
  const items = data.metrics.map((metric, place) => {
    const [row] = ranking.tables[place].rows;
    const bounds = row && interval(row) && h("small", {}, interval(row));
    const value = h("dd", {}, quantity(row?.mean, metric.unit), bounds);
    return h("div", {}, h("dt", {}, metricName(metric)), value);
  });
  return h("dl", { class: "tiles" }, items);
}

/**
 * @param {Study} study
 * @param {Standing[]} ranked
 * @param {number} count Of all alternatives, some of which may be missing.
 * @param {number} width
 */
function bars(study, ranked, count, width) {
  const shown = ranked.filter(
    (row, at) =>
      count <= MOST_ROWS || at < FIRST_ROWS || at >= ranked.length - LAST_ROWS || row.isBaseline,
  );
  const values = extent([0, ...shown.flatMap((it) => [it.mean, it.low, it.high])]);
  const { domain, ticks } = rounded(values, width < 900 ? 3 : 5);
  const share = linear(domain, [0, 100]);
  const span = (/** @type {string} */ kind, /** @type {(number | null)[]} */ ...ends) => {
    const [left, right] = extent(ends).map(share);
    return styled(h("i", { class: kind }), { left: `${left}%`, width: `${right - left}%` });
  };
  const rankOf = (/** @type {Standing} */ row) => {
    const places = ranked.filter((it) => it.mean === row.mean).map((it) => it.place);
    return study.isHighestBest ? count - Math.max(...places) : Math.min(...places) + 1;
  };
  const rows = shown.map((row, at) => {
    const name = study.alternative(row.options);
    const bar = span(`bar ${study.series(name)}`, 0, row.mean);
    const change = row.isBaseline ? "baseline" : row.difference && signed(row.difference.mean);
    const follows = at === 0 || ranked[ranked.indexOf(row) - 1] === shown[at - 1];
    return h(
      "tr",
      { class: !follows && "after-gap" },
      h("td", { class: "rank" }, number(rankOf(row))),
      h("th", { scope: "row" }, name),
      h("td", { class: "track" }, bar, row.low !== null && span("whisker", row.low, row.high)),
      h("td", { class: "value" }, number(row.mean), h("small", {}, interval(row))),
      h("td", { class: "change" }, change, h("small", {}, interval(row.difference))),
    );
  });

  const label = metricLabel(study.data.metrics[study.metric]);
  const marks = ticks.map((tick) =>
    styled(h("span", {}, precise(tick)), { left: `${share(tick)}%` }),
  );
  const axis = h("td", { class: "track", "aria-hidden": "true" }, marks, h("em", {}, label));
  const headings = { rank: "Rank", option: "Option", track: "", value: "Value" };
  const change = ranked.some((row) => row.isBaseline) ? "Difference" : "";
  const head = Object.entries({ ...headings, change }).map(([kind, text]) =>
    h(text ? "th" : "td", { class: kind, scope: text && "col" }, text),
  );
  const { replications } = ranked[0];
  const ranksAll = study.data.decisions.every(
    (it) => ["fixed", "sample"].includes(it.kind) || study.ranking.decisions.includes(it.name),
  );
  return [
    h(
      "table",
      { class: "ranking", "aria-label": `Options by ${label}` },
      h("thead", {}, h("tr", {}, head)),
      h("tbody", {}, rows),
      h("tfoot", {}, h("tr", {}, h("td", { colspan: 2 }), axis)),
    ),
    note(
      shown.length < count && `Shown: the best, the worst and the baseline of ${number(count)}.`,
      replications > 1 && `Means of ${replications} replications, with 95% confidence intervals.`,
      !ranksAll && "Each value is a mean over the other decisions.",
      study.data.failedCount + study.data.prunedCount > 0 && "Only finished scenarios count.",
      study.data.isHighestBest === null && "To say what is best, add [report] to the manifest.",
    ),
  ];
}
