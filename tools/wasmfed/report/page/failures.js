// What went wrong, each with the failed federate's log and backtrace.

import { folding } from "./controls.js";
import { h, note } from "./dom.js";
import { counted } from "./format.js";

/**
 * @param {import("./study.js").Study} study
 * @returns {import("./types.js").Content | null}
 */
export function failures({ data: { troubles, untoldTroubles } }) {
  if (troubles.length === 0) return null;
  const items = troubles.map(({ isFailure, headline, lines }, place) => {
    const badge = h("b", { class: isFailure ? "bad" : "" }, isFailure ? "Error: " : "Warning: ");
    const access = { tabindex: 0, role: "region", "aria-label": headline };
    const log = h(
      "pre",
      { ...access, "data-key": `log ${place}` },
      lines.map((line) => h("div", {}, line || " ")),
    );
    return folding(`trouble ${place}`, place < 2, [badge, headline], log);
  });
  const rest = untoldTroubles > 0 && `results.json has ${counted(untoldTroubles, "more failure")}.`;
  return { body: [items, note(rest, "The run's folder output/ has the whole logs.")] };
}
