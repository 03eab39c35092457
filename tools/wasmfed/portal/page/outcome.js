// What a finished federation found, and the ways to take it home.

import { h, note, scrollingTable } from "../../report/page/dom.js";
import { counted } from "../../report/page/format.js";
import { ask, save } from "./api.js";
import { Actions, badge, card, words } from "./parts.js";

/** @import { Details, Results } from "./types.js" */

const MOST_ROWS = 50;

/** @param {Details} details */
export async function outcome({ id, sealed }) {
  const [path, actions] = [`federations/${id}`, new Actions()];
  /** @type {Results} */
  const { scenarios } = await ask("GET", `${path}/results`);
  const rows = scenarios
    .slice(0, MOST_ROWS)
    .map((it) => h("tr", {}, words("td", it.id, badge(it.status), h("code", {}, it.digest))));
  const rest = scenarios.length - rows.length;
  const controls = [
    h("a", { class: "button primary", href: `/?report=${id}` }, "Open the report"),
    actions.button("Download results", () => save(`${path}/results`, `results-${id}.json`)),
    actions.button("Download the run", () => save(`${path}/archive`, `run-${id}.tar`)),
  ];
  return card(
    "Results",
    controls,
    scrollingTable("Scenarios", words("th", "Scenario", "Status", "Digest"), rows),
    note(
      rest > 0 && `The report and the files have ${counted(rest, "more scenario")}.`,
      sealed && "The run's inputs and snapshots stay on the service, as you may not download them.",
    ),
    actions.element,
  );
}
