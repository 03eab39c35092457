// Metrics over time, with all scenarios overlaid: one line until the first fork, and colours after.

import { Chart, NARROW, px, reading } from "./chart.js";
import { legend, seriesClass, swatch } from "./colours.js";
import { choose, metricSelect } from "./controls.js";
import { h, note, s } from "./dom.js";
import { CHARACTER_WIDTH, fitted, metricLabel, metricName, number, quantity } from "./format.js";
import { distinct, extent, grouped, latest, weightedMean } from "./scale.js";

/** @import { Study } from "./study.js" */
/** @import { Content, Point } from "./types.js" */
/** @typedef {{ points: Point[], end: number, weight: number }} Line */

/** At so many times, at most, a mean is taken or a value can be read. */
const MOST_TIMES = 400;

/**
 * @param {Study} study
 * @param {number} width
 * @returns {Content | null}
 */
export function curves(study, width) {
  const { data } = study;
  const hasHistory = (/** @type {number} */ metric) =>
    data.curves.some((it) => it.curves[metric].points.length > 1);
  const drawable = [...data.metrics.keys()].filter(hasHistory);
  if (drawable.length === 0) return null;

  const [moments, metric] = [
    study.moments(),
    hasHistory(study.metric) ? study.metric : drawable[0],
  ];
  const mostColumns = Math.max(1, Math.floor(width / 300));
  const room = mostColumns * (drawable.length > 1 + 2 * mostColumns ? 1 : 2);
  const others = drawable.filter((it) => it !== metric).slice(0, room);
  const columns = others.length > mostColumns ? Math.ceil(others.length / 2) : mostColumns;
  const small = others.map((other) => {
    const label = metricLabel(data.metrics[other]);
    const size = { width: (width - 24 * (columns - 1)) / columns, height: 90 };
    const attributes = { "data-key": label, "aria-label": `Show ${label}` };
    const onclick = () => choose({ metric: label });
    const { chart } = plot(study, other, moments, size);
    return h("button", { class: "small", ...attributes, onclick }, chart.element);
  });

  const gutter = Math.max(...study.coloured.map((it) => it.length)) * CHARACTER_WIDTH + 28;
  const right =
    width > NARROW && gutter < width / 4 && study.coloured.length > 1 ? gutter : undefined;
  const { chart, leads, hasMeans } = plot(study, metric, moments, {
    width,
    height: width < NARROW ? 200 : 260,
    top: 18,
    right,
  });
  if (right) nameEnds(study, chart, leads, right);
  chart.markMoments(moments);
  const { unit } = data.metrics[metric];
  chart.probe(timesOf(leads.map(([, line]) => line)), (time) => [
    h("b", {}, study.when(time)),
    leads.map(([name, line]) =>
      reading([swatch(study.series(name)), name], quantity(valueOf(line, time), unit)),
    ),
  ]);
  /** @type {[Node, string][]} */
  const entries = study.coloured.map((name) => [swatch(study.series(name)), name]);
  if (moments[0]?.[0] > 0) entries.unshift([swatch("series trunk"), "before the fork"]);
  if (study.hasOthers) entries.push([swatch(seriesClass(undefined)), "others"]);
  const [shown, all] = [data.curves.length, data.scenarioCount].map(number);
  const remarks = note(
    metric !== study.metric && `${metricName(data.metrics[study.metric])} has no history.`,
    hasMeans && "Faint lines are single scenarios, and bold ones their means.",
    shown !== all && `Shown: a sample of ${shown} of ${all} scenarios.`,
    data.curves.some((it) => it.curves[metric].isThinned) &&
      "Long curves keep only their highs, lows and ends in short slots of time.",
  );
  const rest = small.length > 0 && h("div", { class: "plots others" }, small);
  return { controls: metricSelect(study), body: [legend(entries), chart.element, remarks, rest] };
}

/**
 * @param {Study} study
 * @param {number} metric
 * @param {[number, string][]} moments
 * @param {{ width: number, height: number, top?: number, right?: number }} size
 */
function plot(study, metric, moments, { width, height, top, right }) {
  const lines = study.data.curves.map(({ scenario: place, curves }) => {
    const scenario = study.data.scenarios[place];
    const [end, name] = [
      Math.min(scenario.ended ?? Infinity, study.end),
      study.alternativeOf(scenario),
    ];
    return { points: curves[metric].points, end, weight: scenario.weight, name };
  });
  const values = extent(lines.flatMap((line) => line.points.map(([, value]) => value)));
  const label = metricLabel(study.data.metrics[metric]);
  const chart = new Chart({
    title: `${label} over time`,
    width,
    height,
    x: study.timeAxis,
    y: { domain: values, label },
    margins: { top, right },
  });

  const fork = moments[0]?.[0] ?? 0;
  const draw = (/** @type {Line} */ line, /** @type {string} */ series, style = "") =>
    chart.add(
      s("path", { class: `line series trunk ${style}`, d: path(chart, line, 0, fork) }),
      s("path", { class: `line ${series} ${style}`, d: path(chart, line, fork, line.end) }),
    );
  const groups = grouped(lines, (line) => line.name);
  /** @type {[string, Line][]} */
  const leads = [];
  for (const [name, members] of groups) {
    const isColoured = study.coloured.includes(name);
    if (!isColoured || members.length > 1) {
      members.forEach((line) => draw(line, study.series(name), isColoured ? "faint" : "thin"));
    }
    if (isColoured) leads.push([name, members.length > 1 ? meanLine(members) : members[0]]);
  }
  leads.forEach(([name, line]) => draw(line, study.series(name), top ? "" : "slim"));
  return { chart, leads, hasMeans: leads.some(([name]) => groups.get(name)?.[1]) };
}

/**
 * Names each line beside its end, or as near as the other names allow.
 * @param {Study} study
 * @param {Chart} chart
 * @param {[string, Line][]} leads
 * @param {number} room
 */
function nameEnds(study, chart, leads, room) {
  const ends = leads.flatMap(([name, { points, end }]) => {
    const last = points.at(-1);
    return last && end === study.end ? [{ name, y: chart.y(last[1]) }] : [];
  });
  let floor = chart.bottom;
  for (const { name, y } of ends.sort((a, b) => b.y - a.y)) {
    const at = Math.min(y, floor);
    const d = `M${chart.right} ${y}L${chart.right + 10} ${at}`;
    chart.add(s("path", { class: `bounds ${study.series(name)}`, d }));
    chart.text(chart.right + 14, at + 4, fitted(name, room), "label");
    floor = at - 16;
  }
}

/**
 * The part of a line between two times, as steps: a value holds until the next.
 * @param {Chart} chart
 * @param {Line} line
 * @param {number} from
 * @param {number} until
 */
function path(chart, { points, end }, from, until) {
  const last = Math.min(until, end);
  const before = points.findLast(([time]) => time < from);
  const within = points.filter(([time]) => time >= from && (time < last || time === end));
  const steps = (before ? [[from, before[1]], ...within] : within).filter(([time]) => time <= last);
  if (steps.length === 0 || until === 0) return "";
  const moves = steps.map(([time, value], at) => {
    const [x, y] = [px(chart.x(time)), px(chart.y(value))];
    return at === 0 ? `M${x} ${y}` : `H${x}V${y}`;
  });
  return `${moves.join("")}H${px(chart.x(last))}`;
}

/**
 * @param {Line} line
 * @param {number} time
 */
function valueOf({ points, end }, time) {
  return time <= end ? latest(points, time)?.[1] : undefined;
}

/**
 * The times at which some lines change, or an even sample of them that has the last.
 * @param {Line[]} lines
 */
function timesOf(lines) {
  const times = distinct(lines.flatMap((line) => line.points.map(([time]) => time)));
  const stride = Math.ceil(times.length / MOST_TIMES);
  return times.filter((_, at) => at % stride === 0 || at === times.length - 1);
}

/**
 * @param {Line[]} lines
 * @returns {Line}
 */
function meanLine(lines) {
  const points = timesOf(lines).flatMap((time) => {
    const mean = weightedMean(lines.map((line) => [valueOf(line, time), line.weight]));
    return mean === null ? [] : [/** @type {Point} */ ([time, mean])];
  });
  return { points, end: extent(lines.map((line) => line.end))[1], weight: 1 };
}
