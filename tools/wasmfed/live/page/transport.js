// The bar that says how the run stands, and starts and stops it.

import { update } from "../../report/page/app.js";
import { h } from "../../report/page/dom.js";
import { counted, number, precise } from "../../report/page/format.js";
import { Messenger, quoting } from "./link.js";
import { field, form } from "./tabs.js";

/** @import { Bulletin, Ending } from "./types.js" */

const ENDINGS = {
  finished: "Finished",
  interrupted: "Interrupted",
  failed: "Ended with an error",
  lost: "Not connected",
};

let isPaused = true;
const messenger = new Messenger();

const toggle = () => messenger.send(isPaused ? "run" : "pause");
const step = () => messenger.send("step");
const SHORTCUTS = new Map([
  ["k", toggle],
  [".", step],
]);

const state = h("h2", { id: "state" });
const facts = h("ul", { class: "facts" });
const progress = h("progress", { "aria-label": "Logical time", hidden: true });
const hint = (/** @type {string} */ key) => ({ title: `Key: ${key}`, "aria-keyshortcuts": key });
const toggler = h("button", { class: "primary play", onclick: toggle, ...hint("K") }, "Run");
const goal = field({ "aria-label": "Time to pause at", placeholder: "time", inputmode: "decimal" });
const controls = h(
  "div",
  { class: "controls" },
  toggler,
  h("button", { onclick: step, ...hint(".") }, "Step"),
  form(() => messenger.send({ until: goal.value }), h("button", {}, "Run until"), goal),
);

export const transport = h(
  "section",
  { id: "transport", "aria-label": "The run" },
  h("header", {}, h("div", {}, state, facts), controls),
  progress,
  messenger.element,
);

/**
 * @param {Bulletin} bulletin
 * @param {string} unit Of logical time.
 */
export function showBulletin(bulletin, unit) {
  const { time, until, clones, steps, pace } = bulletin;
  isPaused = bulletin.isPaused;
  progress.hidden = !until;
  const end = until !== null && h("span", {}, ` of ${precise(until)}`);
  update(state, [`${isPaused ? "Paused" : "Running"} at ${unit} ${precise(time)}`, end]);
  update(toggler, isPaused ? "Run" : "Pause");
  Object.assign(progress, { max: until || 1, value: time });
  const paced = pace && [
    `${precise(pace.factor)} × real time`,
    pace.advances > 0 && `${number(1000 * pace.idle_mean)} ms idle per advance`,
    pace.late > 0 && `${number(pace.late)} late`,
  ];
  const told = [counted(clones, "clone"), counted(steps, "step"), ...(paced ?? [])];
  update(
    facts,
    told.map((fact) => fact && h("li", {}, fact)),
  );
}

/** @param {Ending} ending */
export function showEnding({ kind, message }) {
  controls.hidden = progress.hidden = true;
  messenger.clear();
  update(state, ENDINGS[kind]);
  update(facts, h("li", { role: "status" }, quoting(message)));
}

addEventListener("keydown", ({ key, target, ctrlKey, metaKey, altKey }) => {
  const isTyping = target instanceof Element && target.matches("input, select, textarea");
  if (isTyping || ctrlKey || metaKey || altKey || controls.hidden) return;
  SHORTCUTS.get(key.toLowerCase())?.();
});
