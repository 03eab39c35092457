// The data as the reader has chosen to see it: what every section needs to agree on.

import { SERIES, seriesClass } from "./colours.js";
import { view } from "./controls.js";
import { instant, metricLabel, timeUnit } from "./format.js";
import { extent, grouped } from "./scale.js";

/** @import { Data, Ranking, Scenario } from "./types.js" */

const MOST_MOMENTS = 8;

export class Study {
  /** @param {Data} data */
  constructor(data) {
    this.data = data;
    const placeOr = (/** @type {number} */ place, fallback = 0) => (place < 0 ? fallback : place);
    /** The place of the metric in view. */
    this.metric = placeOr(data.metrics.findIndex((it) => metricLabel(it) === view.metric));
    this.ranking = data.rankings.find((it) => rankingName(it) === view.ranking) ?? data.rankings[0];
    /** The places of the scenarios that are compared. */
    this.pair = data.pair.map((fallback, side) =>
      placeOr(
        data.scenarios.findIndex((it) => it.id === view.pair[side]),
        fallback,
      ),
    );
    /** Whether more is better, if that is known of the metric in view. */
    this.isHighestBest = this.metric === 0 ? data.isHighestBest : null;
    this.end = data.now ?? data.until ?? lastTime(data);
    this.timeUnit = timeUnit(data.secondsPerUnit);
    /** @type {import("./chart.js").Axis} */
    this.timeAxis = { domain: [0, this.end], label: `logical time (${this.timeUnit}s)` };
    this.samples = new Set(data.decisions.filter((it) => it.kind === "sample").map(nameOf));

    const all = new Set(data.scenarios.map((it) => this.alternativeOf(it)));
    const compared = new Set(this.pair.map((place) => this.alternativeOf(data.scenarios[place])));
    /** The alternatives that have a colour: all, or of many those that are compared. */
    this.coloured = [...(all.size <= SERIES ? all : compared)];
    this.hasOthers = all.size > this.coloured.length;
  }

  /**
   * The name of some options of the ranking's decisions.
   * @param {(string | null | undefined)[]} options
   */
  alternative(options) {
    const { decisions } = this.ranking;
    const taken = options.flatMap((it, place) => (it ? [choiceName(decisions[place], it)] : []));
    return taken.join(", ") || (decisions.length > 0 ? "undecided" : "all scenarios");
  }

  /** @param {Scenario} scenario */
  alternativeOf(scenario) {
    return this.alternative(this.ranking.decisions.map((name) => optionOf(scenario, name)));
  }

  /**
   * The class that colours an alternative.
   * @param {string} alternative
   */
  series(alternative) {
    const place = this.coloured.indexOf(alternative);
    return seriesClass(place < 0 ? undefined : place);
  }

  /**
   * "day 83".
   * @param {number | null} time
   */
  when(time) {
    return `${this.timeUnit}\u00a0${instant(time)}`;
  }

  /** When each decision was first raised, in order, leaving out samples. */
  moments() {
    const choices = this.data.scenarios.flatMap((scenario) => scenario.choices);
    const timed = choices.filter(([name, , time]) => time !== null && !this.samples.has(name));
    const firsts = [...grouped(timed, ([name]) => name)].map(([name, raised]) => ({
      name: raised.every((it) => it[1] === raised[0][1]) ? choiceName(name, raised[0][1]) : name,
      time: extent(raised.map(([, , time]) => time))[0],
    }));
    /** @type {[number, string][]} */
    const moments = [...grouped(firsts, (it) => it.time)].map(([time, together]) => [
      time,
      together.map(nameOf).join(", "),
    ]);
    return moments.sort((a, b) => a[0] - b[0]).slice(0, MOST_MOMENTS);
  }
}

/** @param {{ name: string }} named */
function nameOf({ name }) {
  return name;
}

/** @param {Ranking} ranking */
export function rankingName({ decisions }) {
  return decisions.join(" × ") || "all scenarios";
}

/**
 * @param {string} decision
 * @param {string} option
 */
export function choiceName(decision, option) {
  return `${decision} = ${option}`;
}

/**
 * @param {Scenario} scenario
 * @param {string} decision
 */
export function optionOf(scenario, decision) {
  return scenario.choices.find(([name]) => name === decision)?.[1];
}

/**
 * The last time at which anything is known to have happened, for a run that has no end time.
 * @param {Data} data
 */
function lastTime({ scenarios, curves, sharing }) {
  return extent([
    ...scenarios.flatMap((it) => [it.ended, it.choices.at(-1)?.[2]]),
    ...curves.flatMap((it) => it.curves.map((curve) => curve.points.at(-1)?.[0])),
    ...sharing.lanes.map((lane) => lane.events.at(-1)?.time),
  ])[1];
}
