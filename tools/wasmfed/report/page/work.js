// How much work sharing saved, against separate runs of all scenarios.

import { h, styled } from "./dom.js";
import { counted, number, percent } from "./format.js";

/**
 * @param {import("./study.js").Study} study
 * @returns {import("./types.js").Content}
 */
export function work({ data: { stats, sharing } }) {
  const [run, unshared] = [stats.steps_run, stats.steps_unshared];
  const saving =
    run < unshared
      ? [
          "Sharing saved ",
          h("b", {}, percent(1 - run / unshared)),
          ` of the steps: separate runs would take ${number(Math.round((10 * unshared) / run) / 10)} times as many.`,
        ]
      : "No step was shared between scenarios.";
  const bar = (/** @type {string} */ label, /** @type {number} */ steps, series = "other") => {
    const width = `${(100 * steps) / Math.max(run, unshared, 1)}%`;
    const filled = styled(h("i", { class: `bar series ${series}` }), { width });
    const cells = [h("div", { class: "track" }, filled), h("b", {}, counted(steps, "step"))];
    return [h("span", {}, label), cells];
  };

  const events = sharing.lanes.flatMap((lane) => lane.events);
  const total = (/** @type {boolean} */ isMerge) =>
    events.reduce((sum, it) => sum + ((it.kind === "merge") === isMerge ? it.count : 0), 0);
  const figures = Object.entries({
    "Clones made": number(total(false)),
    "Merged again": number(total(true)),
    "Most copies at once": number(stats.clones_peak),
    Messages: number(stats.messages),
    "Wall time": `${stats.seconds.toFixed(2)} s`,
  });
  const tiles = figures.map(([name, it]) => h("div", {}, h("dt", {}, name), h("dd", {}, it)));
  const bars = [bar("This run", run, "series-0"), bar("Separate runs", unshared)];
  const body = [
    h("p", { class: "statement" }, saving),
    h("div", { class: "steps" }, bars),
    h("dl", { class: "tiles" }, tiles),
  ];
  return { body };
}
