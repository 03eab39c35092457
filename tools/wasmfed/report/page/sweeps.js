// The metric in view against each parameter that was swept over numbers.

import { Chart, px, reading } from "./chart.js";
import { SERIES, legend, seriesClass, swatch } from "./colours.js";
import { metricSelect } from "./controls.js";
import { h, note, s } from "./dom.js";
import { interval, labelled, metricLabel, number, precise, quantity } from "./format.js";
import { distinct, extent, grouped } from "./scale.js";
import { choiceName, optionOf } from "./study.js";

/** @import { Study } from "./study.js" */
/** @import { Content, Decision, Ranking, Standing } from "./types.js" */
/** @typedef {Standing & { x: number }} Dot */

/** More dots than this are a cloud, which a line would hide. */
const MOST_JOINED = 80;

/**
 * @param {Study} study
 * @param {number} width
 * @returns {Content | null}
 */
export function sweeps(study, width) {
  const swept = study.data.decisions.flatMap((decision) => lines(study, decision) ?? []);
  if (swept.length === 0) return null;
  const columns = swept.length > 1 && width > 800 ? 2 : 1;
  const plots = swept.map((sweep) => plot(study, sweep, (width - 24 * (columns - 1)) / columns));
  return { controls: metricSelect(study), body: h("div", { class: "plots" }, plots) };
}

/**
 * A line for each combination of the other decisions or, if they are many, one for their mean.
 * @param {Study} study
 * @param {Decision} decision
 */
function lines({ data, metric }, decision) {
  const split = (/** @type {Ranking} */ { decisions, tables }) => {
    const place = decisions.indexOf(decision.name);
    const { count, rows } = tables[metric] ?? { count: 0, rows: [] };
    const dots = rows.map((row) => ({ ...row, x: Number(row.options[place] ?? NaN) }));
    const others = (/** @type {Dot} */ { options }) =>
      options.flatMap((it, at) => (it && at !== place ? [choiceName(decisions[at], it)] : []));
    const isSweep = dots.length > 1 && dots.every((dot) => Number.isFinite(dot.x));
    const groups = grouped(dots, (dot) => others(dot).join(", "));
    return isSweep && groups.size <= SERIES ? [{ decision, decisions, dots, groups, count }] : [];
  };
  return data.rankings.flatMap(split).at(0);
}

/**
 * @param {Study} study
 * @param {NonNullable<ReturnType<typeof lines>>} sweep
 * @param {number} width
 */
function plot(study, { decision, decisions, dots, groups, count }, width) {
  const metric = study.data.metrics[study.metric];
  const values = extent(dots.flatMap((dot) => [dot.mean, dot.low, dot.high]));
  const [low, high] = extent(dots.map((dot) => dot.x));
  const chart = new Chart({
    title: `${metricLabel(metric)} against ${decision.name}`,
    width,
    height: 200,
    x: {
      domain: [low - (high - low) / 40, high + (high - low) / 40],
      label: labelled(decision.name, decision.unit),
      isWhole: dots.every((dot) => Number.isInteger(dot.x)),
    },
    y: { domain: values, label: metricLabel(metric) },
  });
  const at = (/** @type {Dot} */ dot) => ({ cx: px(chart.x(dot.x)), cy: px(chart.y(dot.mean)) });
  // In the order of the tree, which gives an option the colour that it has elsewhere.
  const placeOf = (/** @type {Dot[]} */ [{ options }]) =>
    study.data.scenarios.findIndex((scenario) =>
      decisions.every((it, at) => it === decision.name || optionOf(scenario, it) === options[at]),
    );
  const series = [...groups].sort(([, a], [, b]) => placeOf(a) - placeOf(b));
  series.forEach(([, members], place) => {
    members.sort((a, b) => a.x - b.x);
    const isJoined = members.length <= MOST_JOINED;
    const path = members.map(at).map(({ cx, cy }) => `${cx} ${cy}`);
    const whiskers = members.map(({ x, low, high }) =>
      low === null || high === null ? "" : `M${px(chart.x(x))} ${chart.y(low)}V${chart.y(high)}`,
    );
    const circles = members.map((it) => s("circle", { ...at(it), r: isJoined ? 4 : 2 }));
    const line = isJoined && s("path", { class: "line", d: `M${path.join("L")}` });
    const bounds = s("path", { class: "bounds", d: whiskers.join("") });
    chart.add(s("g", { class: `dots ${seriesClass(place)}` }, bounds, line, circles));
  });
  const best = study.isHighestBest ? dots.find((it) => it.mean === dots.at(-1)?.mean) : dots[0];
  const hasBest = best && study.isHighestBest !== null;
  if (hasBest) chart.add(s("circle", { class: "ring", ...at(best), r: 8 }));

  chart.probe(distinct(dots.map((dot) => dot.x)), (x) => [
    h("b", {}, choiceName(decision.name, precise(x))),
    series.map(([name, members], place) => {
      const dot = members.find((it) => it.x === x);
      const bounds = dot && interval(dot) ? ` (${interval(dot)})` : "";
      return reading([swatch(seriesClass(place)), name], quantity(dot?.mean, metric.unit) + bounds);
    }),
  ]);
  return h(
    "div",
    {},
    series.length > 1 && legend(series.map(([name], at) => [swatch(seriesClass(at)), name])),
    chart.element,
    note(
      hasBest && "The ring marks the best.",
      dots[0].low !== null && "Upright lines are 95% confidence intervals.",
      dots.length < count && `Shown: a sample of ${number(dots.length)} of ${number(count)}.`,
    ),
  );
}
