// A lane for each federate along time: where it cloned, why, and where its clones merged.

import { Chart, NARROW, px, reading } from "./chart.js";
import { legend } from "./colours.js";
import { folding } from "./controls.js";
import { h, note, s, scrollingTable } from "./dom.js";
import { CHARACTER_WIDTH, counted, fitted, instant, number } from "./format.js";
import { distinct, extent, grouped } from "./scale.js";

/** @import { Study } from "./study.js" */
/** @import { Content, Lane } from "./types.js" */
/** @typedef {Lane["events"][number]} Event */

const KINDS = {
  active: { shape: "m0 -6l6 6l-6 6l-6 -6z", meaning: "cloned by a decision" },
  passive: { shape: "m-4 -5l9 5l-9 5z", meaning: "cloned as a difference reached it" },
  merge: { shape: "m-4 0a4 4 0 1 0 8 0a4 4 0 1 0 -8 0", meaning: "merged" },
};
const MOST_LISTED = 200;
const MOST_READ = 8;
/** Marks of one kind keep so many pixels apart. The band and the cursor have all events. */
const MARK_SPACING = 8;

/**
 * @param {Study} study
 * @param {number} width
 * @returns {Content | null}
 */
export function sharing(study, width) {
  const { lanes } = study.data.sharing;
  const events = lanes.flatMap((lane) => lane.events.map((it) => ({ ...it, lane: lane.name })));
  if (events.length === 0) return null;
  events.sort((a, b) => a.time - b.time);

  const [first, last] = extent(events.map((it) => it.time));
  const isZoomed = events.length > 20 && last > first && last - first < study.end / 8;
  const room = (last - first) / 4;
  /** @type {[number, number]} */
  const domain = isZoomed ? [Math.max(0, first - room), last + room] : [0, study.end];
  const chart = draw(study, domain, width);
  chart.probe(distinct(events.map((it) => it.time)), (time) => {
    const here = events.filter((it) => it.time === time);
    const lines = here
      .slice(0, MOST_READ)
      .map((it) => reading(`${it.lane}: ${it.reason}`, change(it)));
    const rest = here.length > MOST_READ && reading(`and ${here.length - MOST_READ} more`, "");
    return [h("b", {}, study.when(time)), lines, rest];
  });

  /** @type {[Node, string][]} */
  const entries = Object.entries(KINDS)
    .filter(([kind]) => events.some((it) => it.kind === kind))
    .map(([kind, { shape, meaning }]) => [
      s("svg", { width: 14, height: 14 }, s("path", { class: `event ${kind}`, d: `M7 7${shape}` })),
      meaning,
    ]);
  const rows = events.slice(0, MOST_LISTED).map((it) => {
    const cells = [it.lane, it.reason].map((text) => h("td", { class: "words" }, text));
    return h("tr", {}, h("td", {}, instant(it.time)), cells, h("td", {}, change(it)));
  });
  const words = ["Federate", "Why"].map((it) => h("th", { class: "words", scope: "col" }, it));
  const list = scrollingTable("Clonings", [`Time (${study.timeUnit}s)`, ...words, "Clones"], rows);
  const summary = events.length > MOST_LISTED ? `The first ${MOST_LISTED} as a list` : "As a list";
  const remarks = note(
    "A lane is one line while all scenarios share the federate, and widens with the clones that have not merged.",
    lanes.some((it) => it.federates > 1) && "Neighbouring federates share a lane.",
    isZoomed && "The axis shows only the time in which clones were made or merged.",
  );
  return { body: [legend(entries), chart.element, remarks, folding("list", false, summary, list)] };
}

/** @param {Event} event */
function change({ kind, count }) {
  return `${kind === "merge" ? "−" : "+"}${number(count)}`;
}

/**
 * How many clones a lane has made and not merged, after each of its events.
 * @param {Lane} lane
 */
function surplus({ events }) {
  let clones = 0;
  return events.map(({ kind, count }) => (clones += kind === "merge" ? -count : count));
}

/**
 * A lane's story in a line: how many clones there were, and the first reason or the commonest.
 * @param {Lane} lane
 * @param {boolean} hasSamples Those come first, and explain nothing.
 */
function story({ events }, hasSamples) {
  const made = events.filter((it) => it.kind !== "merge");
  if (made.length === 0) return "shared by all scenarios";
  const sum = (/** @type {Event[]} */ some) => some.reduce((sum, it) => sum + it.count, 0);
  const reasons = [...grouped(made, (it) => it.reason)];
  if (hasSamples) reasons.sort((a, b) => sum(b[1]) - sum(a[1]));
  const adverb = reasons.length === 1 ? "" : hasSamples ? "most " : "first ";
  return `${counted(sum(made), "clone")}, ${adverb}by ${reasons[0][0]}`;
}

/**
 * @param {Study} study
 * @param {[number, number]} domain
 * @param {number} width
 */
function draw(study, domain, width) {
  const [{ lanes }, isNarrow] = [study.data.sharing, width < NARROW];
  const stories = lanes.map((lane) => story(lane, study.samples.size > 0));
  const widest = (/** @type {string[]} */ texts) =>
    Math.max(...texts.map((it) => it.length)) * CHARACTER_WIDTH + 16;
  const left = isNarrow ? 8 : Math.min(widest(lanes.map((it) => it.name)), width * 0.2);
  const right = isNarrow ? 14 : Math.min(widest(stories), width * 0.32);
  const thickest = lanes.length <= 6 ? 28 : 19;
  const pitch = thickest + (isNarrow ? 22 : 8);
  const chart = new Chart({
    title: "When each federate cloned and merged",
    width,
    height: pitch * lanes.length + 4,
    x: { ...study.timeAxis, domain },
    margins: { left, right, top: 22 },
  });
  chart.markMoments(study.moments().filter(([time]) => time >= domain[0] && time <= domain[1]));

  const most = Math.max(1, extent(lanes.flatMap(surplus))[1]);
  lanes.forEach((lane, place) => {
    const y = chart.top + pitch * (place + 1) - thickest / 2 - 4;
    const bands = surplus(lane).map((clones, at) => {
      const [from, to] = [lane.events[at].time, lane.events[at + 1]?.time ?? domain[1]].map(
        chart.x,
      );
      const height = clones > 0 ? 5 + (thickest - 5) * Math.sqrt(clones / most) : 0;
      return `M${px(from)} ${px(y - height / 2)}H${px(to)}v${px(height)}H${px(from)}z`;
    });
    chart.add(s("path", { class: "band", d: bands.join("") }));
    chart.add(s("path", { class: "lane", d: `M${chart.left} ${y}H${chart.right}` }));
    for (const kind of /** @type {const} */ (["merge", "passive", "active"])) {
      let [d, free] = ["", -Infinity];
      for (const x of lane.events.filter((it) => it.kind === kind).map((it) => chart.x(it.time))) {
        if (x >= free) [d, free] = [`${d}M${px(x)} ${y}${KINDS[kind].shape}`, x + MARK_SPACING];
      }
      chart.add(s("path", { class: `event ${kind}`, d }));
    }
    if (isNarrow) {
      const name = fitted(lane.name, width * 0.4);
      const room = width - (name.length + 1) * CHARACTER_WIDTH;
      const fits = fitted(stories[place], room) === stories[place];
      const told = fitted(
        fits ? stories[place] : stories[place].replace(/^.*?clones?, /, ""),
        room,
      );
      const text = [name, s("tspan", { class: "remark", dx: 8 }, told)];
      chart.text(chart.left, y - thickest / 2 - 3, text, "label");
    } else {
      chart.text(chart.left - 10, y + 4, fitted(lane.name, left - 10), "label end");
      chart.text(chart.right + 12, y + 4, fitted(stories[place], right * 1.1 - 12), "remark");
    }
  });
  return chart;
}
