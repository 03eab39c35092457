// The scenario tree along logical time. Samples are folded away, and so are branches beyond a few.

import { Chart, NARROW } from "./chart.js";
import { h, note, s } from "./dom.js";
import { CHARACTER_WIDTH, counted, fitted, metricLabel, number, quantity } from "./format.js";
import { extent, grouped, weightedMean } from "./scale.js";
import { choiceName } from "./study.js";

/** @import { Study } from "./study.js" */
/** @import { Choice, Content, Scenario } from "./types.js" */
/** @typedef {{ scenario: Scenario, choices: Choice[] }} Member */
/**
 * @typedef {object} Branch
 * @property {string[]} names The choices that lead to it.
 * @property {Scenario[]} scenarios
 * @property {number} time When it leaves its parent.
 * @property {Branch[]} children
 * @property {boolean} [isRest] Whether it stands for all the options that are not shown.
 */

const MOST_LEAVES = 24;
const MOST_CHILDREN = 8;
const MOST_DEPTH = 40;
/** How far a branch goes while it bends away from its parent, in pixels. */
const BEND = 26;

/**
 * @param {Study} study
 * @param {number} width
 * @returns {Content | null}
 */
export function tree(study, width) {
  const { data } = study;
  if (data.scenarioCount < 2 && data.interventions.length === 0) return null;
  const foldsSamples = data.decisions.some((it) => it.kind === "choice" || it.kind === "chance");
  const members = data.scenarios.map((scenario) => ({
    scenario,
    choices: scenario.choices.filter(([name]) => !foldsSamples || !study.samples.has(name)),
  }));
  const root = grow(study, members, { names: [], time: 0 }, 0, MOST_LEAVES);
  const interventions = data.interventions.map(([time, description]) =>
    h("li", {}, h("b", {}, `At ${study.when(time)}: `), description),
  );
  const metric = data.metrics[study.metric];
  const body = [
    draw(study, root, width),
    note(
      metric && `Each branch ends with its ${metricLabel(metric)}.`,
      leaves(root).some((it) => it.scenarios.length > 1) && "That of several scenarios is a mean.",
      data.scenarios.length < data.scenarioCount &&
        `The tree has a sample of ${number(data.scenarios.length)} scenarios.`,
    ),
    interventions.length > 0 && [h("h3", {}, "Interventions"), h("ul", {}, interventions)],
  ];
  return { body };
}

/**
 * @param {Study} study
 * @param {Member[]} members They have made the same choices before the one at `depth`.
 * @param {{ names: string[], time: number }} stem
 * @param {number} depth
 * @param {number} room How many leaves it may have.
 * @returns {Branch}
 */
function grow(study, members, stem, depth, room) {
  const scenarios = members.map((it) => it.scenario);
  if (room < 2 || depth > MOST_DEPTH || members.every((it) => it.choices.length <= depth)) {
    return { ...stem, scenarios, children: [] };
  }
  const nameOf = (/** @type {Member} */ { choices: { [depth]: choice } }) =>
    choice ? choiceName(choice[0], choice[1]) : "undecided";
  const groups = [...grouped(members, nameOf)];
  if (groups.length === 1) return grow(study, members, stem, depth + 1, room);

  const start = (/** @type {Member[]} */ group) => {
    const times = group.flatMap((it) => it.choices[depth]?.[2] ?? []);
    return times.length > 0 ? extent(times)[0] : undefined;
  };
  const time = start(members) ?? stem.time;
  const most = Math.min(Math.floor(room), MOST_CHILDREN);
  const kept = groups.length <= most ? groups : notable(study, groups, most - 1);
  const rest = groups.filter((it) => !kept.includes(it));
  const share = (room - Math.sign(rest.length)) / kept.length;
  const children = kept.map(([name, group]) =>
    grow(study, group, { names: [...stem.names, name], time }, depth + 1, share),
  );
  if (rest.length > 0) {
    const isWhole = study.data.scenarios.length === study.data.scenarioCount;
    const names = [...stem.names, isWhole ? counted(rest.length, "other option") : "other options"];
    const scenarios = rest.flatMap(([, group]) => group.map((it) => it.scenario));
    children.push({ names, scenarios, time, children: [], isRest: true });
  }
  return { ...stem, scenarios, children };
}

/**
 * The groups that have a compared scenario, and then the best, in the order of the tree.
 * @param {Study} study
 * @param {[string, Member[]][]} groups
 * @param {number} count
 */
function notable(study, groups, count) {
  const compared = study.pair.map((place) => study.data.scenarios[place]);
  const scored = groups.map((group) => {
    const scenarios = group[1].map((it) => it.scenario);
    const score = (meanOf(study, scenarios) ?? NaN) * (study.isHighestBest ? -1 : 1);
    const isCompared = scenarios.some((it) => compared.includes(it));
    return { group, isCompared, score: Number.isNaN(score) ? Number.MAX_VALUE : score };
  });
  scored.sort((a, b) => Number(b.isCompared) - Number(a.isCompared) || a.score - b.score);
  const kept = scored.slice(0, count).map((it) => it.group);
  return groups.filter((group) => kept.includes(group));
}

/**
 * @param {Study} study
 * @param {Scenario[]} scenarios
 */
function meanOf(study, scenarios) {
  const counting = scenarios.filter((it) => it.ended === null && it.status !== "failed");
  return weightedMean(counting.map((it) => [it.values[study.metric], it.weight]));
}

/**
 * @param {Branch} branch
 * @returns {Branch[]}
 */
function leaves(branch) {
  return branch.children.length > 0 ? branch.children.flatMap(leaves) : [branch];
}

/**
 * How a leaf ended, in a word or a figure.
 * @param {Study} study
 * @param {Branch} leaf
 */
function ending(study, { scenarios }) {
  const mean = meanOf(study, scenarios);
  const failed = scenarios.filter((it) => it.status === "failed").length;
  if (mean === null) return failed > 0 ? "failed" : scenarios[0].status;
  const value = quantity(mean, study.data.metrics[study.metric].unit);
  return failed > 0 ? `${value}, ${number(failed)} failed` : value;
}

/**
 * @param {Study} study
 * @param {Branch} root
 * @param {number} width
 */
function draw(study, root, width) {
  const [rows, isNarrow] = [leaves(root), width < NARROW];
  const labels = rows.map((leaf) => [leaf.names.join(", "), ending(study, leaf)]);
  const longest = Math.max(...labels.map((it) => it.join("").length + 3)) * CHARACTER_WIDTH;
  const gutter = isNarrow ? 12 : Math.min(longest + 20, width * 0.45);
  const pitch = isNarrow ? 50 : rows.length <= 6 ? 34 : 26;
  const chart = new Chart({
    title: `The scenario tree: ${labels.map((it) => it.join(": ")).join("; ")}`,
    width,
    height: pitch * rows.length,
    x: study.timeAxis,
    margins: { left: 8, right: gutter, top: 24 },
  });
  chart.markMoments(study.moments());

  /** @type {(branch: Branch) => number} */
  const heightOf = (branch) => {
    const [first, last] = [branch.children[0], branch.children.at(-1)];
    if (last) return (heightOf(first) + heightOf(last)) / 2;
    return chart.top + pitch * (rows.indexOf(branch) + 0.5);
  };
  /** @type {(branch: Branch, fromX: number, fromY: number) => void} */
  const drawBranch = (branch, fromX, fromY) => {
    const { scenarios, children } = branch;
    const last = extent(scenarios.map((it) => it.ended ?? study.end))[1];
    const [y, bent] = [heightOf(branch), Math.min(fromX + BEND, chart.right)];
    const start = branch === root ? fromX : bent;
    const x = Math.max(start, chart.x(children[0]?.time ?? Math.min(last, study.end)));
    const alternatives = new Set(scenarios.map((it) => study.alternativeOf(it)));
    const only = alternatives.size === 1 && study.series([...alternatives][0]);
    const series = branch.isRest ? "series other rest" : only || "series trunk";
    const middle = (fromX + start) / 2;
    const d = `M${fromX} ${fromY}C${middle} ${fromY} ${middle} ${y} ${start} ${y}H${x}`;
    chart.add(s("path", { class: `line branch ${series}`, d }));
    children.forEach((child) => drawBranch(child, x, y));

    const hasStopped = children.length === 0 && scenarios.every((it) => it.ended !== null);
    const cross = s("path", { class: "cross", d: `M${x - 4} ${y - 4}l8 8m0 -8l-8 8` });
    const kind = children.length > 0 ? "fork" : `dots ${series}`;
    chart.add(hasStopped ? cross : s("circle", { class: kind, cx: x, cy: y, r: 4 }));
  };
  drawBranch(root, chart.left, heightOf(root));

  rows.forEach((leaf, place) => {
    const [name, value] = labels[place];
    const y = heightOf(leaf);
    if (isNarrow) {
      chart.text(chart.right, y - 8, fitted(name, width * 0.9), "label end");
      chart.text(chart.right, y + 17, value, "label strong end");
    } else {
      const room = gutter - 14 - (value.length + 1) * CHARACTER_WIDTH;
      const text = [fitted(name, room), s("tspan", { class: "strong", dx: 8 }, value)];
      chart.text(chart.right + 12, y + 4, text, "label");
    }
  });
  return chart.element;
}
