// Puts the panels above the report, and keeps both up to date until the run ends.

import { show } from "../../report/page/app.js";
import { byId, h } from "../../report/page/dom.js";
import { timeUnit } from "../../report/page/format.js";
import { inspector, interest, showSight } from "./inspector.js";
import { interventions, offerFor, showLog } from "./interventions.js";
import { oneAtATime, request } from "./link.js";
import { showBulletin, showEnding, transport } from "./transport.js";

/** @import { Data } from "../../report/page/types.js" */
/** @import { Bulletin, Sight } from "./types.js" */

/** While the run moves, the report is redrawn at most this often, in milliseconds. */
const SHORTEST_INTERVAL = 1000;
/** And the run is left this many times as long as the last redrawing took. */
const PATIENCE = 8;
const LOST = "The command has ended or cannot be reached. `wasmfed resume` carries a run on.";

/** @type {Data} */
let data = JSON.parse(byId("data").textContent);
let [hasEnded, nextRedraw] = [false, 0];
const unit = timeUnit(data.secondsPerUnit);
const panels = h("div", { id: "steering" }, inspector, interventions);

/**
 * An answer, unless the run has ended. If the connection is lost, the bulletins will say so.
 * @template Answer
 * @param {string} path
 * @param {unknown} [body]
 * @returns {Promise<Answer | null>}
 */
async function whileRunning(path, body) {
  const answer = hasEnded ? null : await request(path, body).catch(() => null);
  return hasEnded ? null : answer;
}

const look = oneAtATime(async () => {
  /** @type {Sight | null} */
  const sight = await whileRunning("look", interest);
  if (!sight) return;
  showSight(sight);
  offerFor(sight);
});

const redraw = oneAtATime(async () => {
  const started = performance.now();
  /** @type {Data | null} */
  const fresh = await whileRunning("results");
  if (fresh) show((data = fresh));
  const now = performance.now();
  nextRedraw = now + Math.max(SHORTEST_INTERVAL, PATIENCE * (now - started));
});

/** The run answers when it has news, so no timer is needed, which a hidden tab would slow. */
async function follow() {
  for (let number = 0; ;) {
    /** @type {Bulletin} */
    const bulletin = await request(`bulletin?after=${number}`);
    if (bulletin.ending) return bulletin.ending;
    if (bulletin.number === number) continue;
    number = bulletin.number;
    showBulletin(bulletin, unit);
    showLog(bulletin, unit, data.metrics.find((it) => !it.isTotal)?.name);
    look();
    if (bulletin.isPaused || performance.now() >= nextRedraw) redraw();
  }
}

async function attend() {
  const ending = await follow().catch(() => null);
  hasEnded = true;
  /** @type {Data | null} */
  const last = ending && (await request("farewell").catch(() => null));
  panels.hidden = true;
  if (last) show(last);
  showEnding(ending ?? { kind: "lost", message: LOST });
}

byId("panels").append(transport, panels);
inspector.addEventListener("interest", look);
attend();
