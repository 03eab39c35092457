// Two scenarios: where they part, when each metric first differs, and how they end.

import { SIDES, folding, pairSelects } from "./controls.js";
import { h, note, scrollingTable, wrapping } from "./dom.js";
import { instant, metricLabel, metricName, number, quantity, signed } from "./format.js";
import { distinct, latest } from "./scale.js";
import { choiceName } from "./study.js";

/** @import { Study } from "./study.js" */
/** @import { Content, Curve, Scenario } from "./types.js" */

const MOST_ROWS = 10;

/**
 * @param {Study} study
 * @returns {Content | null}
 */
export function compare(study) {
  const { data, pair } = study;
  if (pair.length < 2) return null;
  const recorded = data.curves.map((it) => it.scenario);
  const controls = pairSelects(pair, recorded, study);
  const [a, b] = pair.map((place) => data.scenarios[place]);
  if (a === b) return { controls, body: note("Choose two different scenarios.") };

  const [ofA, ofB] = pair.map((place) => data.curves.find((it) => it.scenario === place)?.curves);
  const hasCurves = ofA && ofB;
  const partings = data.metrics.map((_, at) => hasCurves && firstDifference(ofA[at], ofB[at]));
  const differing = [...data.metrics.keys()].filter(
    (at) => partings[at] || a.values[at] !== b.values[at],
  );
  const since = (/** @type {number} */ at) => partings[at]?.time ?? Number.MAX_VALUE;
  differing.sort((one, other) => since(one) - since(other));
  const rows = differing.map((at) => {
    const [one, other, parting] = [a.values[at], b.values[at], partings[at]];
    const time = parting ? `${parting.isRough ? "about " : ""}${instant(parting.time)}` : "–";
    const change = one === null || other === null ? "–" : signed(other - one);
    const cells = [number(one), number(other), change, ...(hasCurves ? [time] : [])];
    const name = h("th", { scope: "row", class: "words" }, wrapping(metricLabel(data.metrics[at])));
    return h(
      "tr",
      {},
      name,
      cells.map((it) => h("td", {}, it)),
    );
  });
  const list = (/** @type {string} */ label, /** @type {Node[]} */ some) => {
    const headings = [
      h("th", { scope: "col", class: "words" }, "Metric"),
      ...SIDES,
      "B\u00a0−\u00a0A",
    ];
    return scrollingTable(label, [...headings, hasCurves && `Since ${study.timeUnit}`], some);
  };
  const more = `${rows.length - MOST_ROWS} more`;

  const [first] = partings
    .flatMap((parting, at) => (parting ? [{ ...parting, metric: data.metrics[at] }] : []))
    .sort((one, other) => one.time - other.time);
  const [inA, inB] = (first?.values ?? []).map((it) =>
    it === undefined ? "not yet recorded" : quantity(it, first.metric.unit),
  );
  const consequence =
    first &&
    `The first metric to differ is ${metricName(first.metric)}, at ${first.isRough ? "about " : ""}` +
      `${study.when(first.time)}: ${inA} in A, and ${inB} in B.`;
  const same = data.metrics.length - differing.length;
  const body = [
    h("p", { class: "statement" }, fork(study, a, b)),
    h(
      "p",
      { class: "lead" },
      [consequence, ...[a, b].map((it, side) => end(study, it, side))].filter(Boolean).join(" "),
    ),
    rows.length > 0 && list("The metrics that differ", rows.slice(0, MOST_ROWS)),
    rows.length > MOST_ROWS && folding("more", false, more, list(more, rows.slice(MOST_ROWS))),
    note(
      same > 0 && `The same in both: ${number(same)} of ${number(data.metrics.length)} metrics.`,
      !hasCurves && "This report has the history of only a sample of the scenarios.",
      "For the first message that differs, and how it spreads, give both ids to wasmfed diff.",
    ),
  ];
  return { controls, body };
}

/**
 * The first choice in which they differ.
 * @param {Study} study
 * @param {Scenario} a
 * @param {Scenario} b
 */
function fork(study, a, b) {
  const place = a.choices.findIndex(
    ([name, option], at) => name !== b.choices[at]?.[0] || option !== b.choices[at][1],
  );
  const choices = [a, b].map((it) => it.choices.at(place < 0 ? a.choices.length : place));
  const [ofA, ofB] = choices.map((it) => h("b", {}, it ? choiceName(it[0], it[1]) : "nothing"));
  const time = (choices[0] ?? choices[1])?.[2] ?? null;
  const when = time === null ? "where" : ["at ", h("b", {}, study.when(time)), ", where"];
  return ["They part ", when, " A takes ", ofA, " and B takes ", ofB, "."];
}

/**
 * @param {Study} study
 * @param {Scenario} scenario
 * @param {number} side
 */
function end(study, { status, ended }, side) {
  const verb = status === "pruned" ? "was pruned" : "failed";
  return ended !== null && `${SIDES[side]} ${verb} at ${study.when(ended)}.`;
}

/**
 * @param {Curve} a
 * @param {Curve} b
 */
function firstDifference(a, b) {
  const valuesAt = (/** @type {number} */ time) => [a, b].map((it) => latest(it.points, time)?.[1]);
  const times = distinct([...a.points, ...b.points].map(([time]) => time));
  const time = times.find((it) => new Set(valuesAt(it)).size > 1);
  const isRough = a.isThinned || b.isThinned;
  return time === undefined ? undefined : { time, values: valuesAt(time), isRough };
}
