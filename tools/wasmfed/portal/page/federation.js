// One federation: how far it has come, its federates' two views, and what can be done with it.

import { quoting } from "../../live/page/link.js";
import { update } from "../../report/page/app.js";
import { h, note, scrollingTable } from "../../report/page/dom.js";
import { instant, number, percent } from "../../report/page/format.js";
import { ask, send } from "./api.js";
import { grantsCard } from "./grants.js";
import { outcome } from "./outcome.js";
import {
  Actions,
  badge,
  card,
  date,
  facts,
  field,
  meter,
  stateBadge,
  verbatim,
  words,
} from "./parts.js";
import { numberBox, questionFields } from "./questions.js";

/** @import { Details, Federate, Federation, Screen, State } from "./types.js" */

/** @type {[label: string, route: string, from: State[]][]} */
const COMMANDS = [
  ["Start", "start", ["registered"]],
  ["Carry on", "start", ["paused"]],
  ["Pause", "pause", ["queued", "running"]],
  ["Cancel", "cancel", ["queued", "running", "paused"]],
];

/**
 * @param {string} id
 * @returns {Promise<Screen>}
 */
export async function federation(id) {
  const path = `federations/${id}`;
  /** @type {Details} */
  let details = await ask("GET", path);
  const [actions, heading, buttons] = [new Actions(), h("span"), h("div", { class: "controls" })];
  const [standing, results, views] = [h("div"), h("div"), h("div", { class: "views" })];
  /** The command that cannot be undone, and that waits for a second press. */
  let doubted = "";

  /**
   * @param {string} label
   * @param {() => Promise<unknown>} act
   */
  function command(label, act) {
    const isFinal = ["Cancel", "Delete"].includes(label);
    const press = async () => {
      doubted = isFinal && doubted !== label ? label : "";
      draw();
      if (!doubted) await act();
    };
    if (doubted !== label) return actions.button(label, press);
    return actions.button(`${label} for good`, press, { class: "danger", "data-key": label });
  }

  function draw() {
    const offered = COMMANDS.filter(([, , from]) => from.includes(details.state));
    const commands = offered.map(([label, route]) =>
      command(label, () => send("POST", `${path}/${route}`).then(look)),
    );
    const remove = () => send("DELETE", path).then(() => (location.hash = "#/federations"));
    const isOwner = details.grants !== null;
    update(heading, [details.name, " ", stateBadge(details)]);
    update(buttons, [
      details.permission === "control" && commands,
      isOwner && command("Delete", remove),
    ]);
    update(standing, summary(details));
    update(views, table(details.progress.federates));
  }

  async function look() {
    details = await ask("GET", path);
    draw();
  }

  async function refresh() {
    if (!["finished", "failed", "cancelled"].includes(details.state)) await look();
    if (details.state === "finished" && !results.firstChild)
      update(results, await outcome(details));
  }

  draw();
  const manifest = verbatim(details.manifest.split(/\r?\n/));
  const content = [
    card(heading, buttons, standing, actions.element),
    results,
    h(
      "div",
      { class: "columns" },
      card("Federates", null, views),
      details.permission === "control" && forkCard(path),
    ),
    grantsCard(path, details.grants, ["view", "control"]),
    h("section", {}, h("details", {}, h("summary", {}, "Manifest"), manifest)),
  ];
  return { title: details.name, content, refresh };
}

/** @param {Details} details */
function summary({ id, owner, registered, parent, state, progress, error }) {
  const { time, until, scenarios, steps, idle, waiting_for } = progress;
  const origin =
    parent !== null && h("a", { href: `#/federations/${parent}` }, `fork of ${parent}`);
  const tiles = [
    ["Logical time", until === null ? instant(time) : `${instant(time)} of ${instant(until)}`],
    ["Scenarios", number(scenarios)],
    ["Steps", number(steps)],
    ...(idle === null ? [] : [["Idle", percent(idle)]]),
  ].map(([name, value]) => h("div", {}, h("dt", {}, name), h("dd", {}, value)));
  return [
    facts(`No. ${id}`, owner, date(registered), origin),
    error && h("p", { class: "caveat" }, quoting(error)),
    waiting_for && h("p", { class: "caveat" }, quoting(`It waits, as ${waiting_for}.`)),
    steps > 0 && h("dl", { class: "tiles" }, tiles),
    state === "running" && until ? meter(time / until, "Logical time") : null,
  ];
}

/** @param {Federate[]} federates */
function table(federates) {
  const isPlaced = federates.some((it) => it.node);
  const rows = federates.map(({ name, node, rti, application }) =>
    h("tr", {}, words("td", name, badge(rti), badge(application)), isPlaced && words("td", node)),
  );
  const headings = words("th", "Name", "RTI level", "Application level", "Node");
  return [
    scrollingTable("Federates", headings.slice(0, isPlaced ? 4 : 3), rows),
    note(
      "To the RTI a federate runs from joining to resigning; as an application, from its start to its end.",
    ),
  ];
}

/** @param {string} path */
function forkCard(path) {
  const [at, questions] = [numberBox({ required: true }), questionFields()];
  const fork = async () => {
    const asked = { at: Number(at.value), ...questions.read(), start: true };
    /** @type {Federation} */
    const made = await ask("POST", `${path}/fork`, asked);
    location.hash = `#/federations/${made.id}`;
  };
  const form = new Actions().form(
    fork,
    questions.show(field("At time", at)),
    h("button", { class: "primary" }, "Fork"),
  );
  const lead = "A new federation, the same as this one until the changes act.";
  return card("Fork", null, h("p", { class: "lead" }, lead), form);
}
