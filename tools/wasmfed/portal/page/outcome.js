// What a finished federation found, and the ways to take it home.

import { quoting } from "../../live/page/link.js";
import { h, note, scrollingTable, wrapping } from "../../report/page/dom.js";
import { counted } from "../../report/page/format.js";
import { ask, save } from "./api.js";
import { Actions, badge, card, verbatim, words } from "./parts.js";

/** @import { Details, Results } from "./types.js" */

const MOST_ROWS = 50;
const MOST_WARNINGS = 10;

/** @param {Details} details */
export async function outcome({ id, sealed, troubles }) {
  const [path, actions] = [`federations/${id}`, new Actions()];
  /** @type {Results} */
  const { scenarios, warnings } = await ask("GET", `${path}/results`);
  const rows = scenarios
    .slice(0, MOST_ROWS)
    .map((it) =>
      h("tr", {}, words("td", wrapping(it.id), badge(it.status), h("code", {}, it.digest))),
    );
  const rest = scenarios.length - rows.length;
  const cautions = warnings
    .slice(0, MOST_WARNINGS)
    .map((it) => h("p", { class: "caveat" }, "Warning: ", quoting(it)));
  const untold = warnings.length - cautions.length;
  const controls = [
    h("a", { class: "button primary", href: `/?report=${id}` }, "Open the report"),
    actions.button("Download results", () => save(`${path}/results`, `results-${id}.json`)),
    actions.button("Download the run", () => save(`${path}/archive`, `run-${id}.tar`)),
  ];
  return card(
    "Results",
    controls,
    h("div", { class: "troubles" }, cautions, troubles.length > 0 && verbatim(troubles)),
    scrollingTable("Scenarios", words("th", "Scenario", "Status", "Digest"), rows),
    note(
      rest > 0 && `The report and the files have ${counted(rest, "more scenario")}.`,
      untold > 0 && `The results have ${counted(untold, "more warning")}.`,
      sealed && "The run's inputs and snapshots stay on the service, as you may not download them.",
    ),
    actions.element,
  );
}
