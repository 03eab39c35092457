// One running scenario: who holds its time back, and what its objects hold.

import { update } from "../../report/page/app.js";
import { select } from "../../report/page/controls.js";
import { h, note, scrollingTable } from "../../report/page/dom.js";
import { counted, instant, number, precise } from "../../report/page/format.js";
import { field, tabs } from "./tabs.js";

/** @import { Child } from "../../report/page/types.js" */
/** @import { Choices, Few, ObjectClass, Scenario, Sight } from "./types.js" */

/** A filter is offered for more scenarios than these. */
const FEW_SCENARIOS = 12;

/** What the analyst wants to see. The inspector sends an `interest` event when that changes. */
export const interest = { choices: /** @type {Choices} */ ({}), scenarios: "", objects: "" };

/** @param {Partial<typeof interest>} change */
function want(change) {
  Object.assign(interest, change);
  inspector.dispatchEvent(new Event("interest"));
}

/** @param {"scenarios" | "objects"} what */
function filter(what) {
  const label = `Find ${what}`;
  const oninput = () => want({ [what]: input.value });
  const input = field({ type: "search", "aria-label": label, placeholder: label, oninput });
  return input;
}

const [picker, clocks, objects] = [h("div", { class: "picker" }), h("div"), h("div")];
const scenarioFilter = filter("scenarios");

export const inspector = h(
  "section",
  { id: "inspector", "aria-label": "Look" },
  h("header", {}, h("h2", {}, "Look"), h("div", { class: "controls" }, picker, scenarioFilter)),
  tabs("What to look at", { Time: clocks, Objects: [filter("objects"), objects] }),
);

/** @param {Sight} sight */
export function showSight({ scenarios, scenario }) {
  scenarioFilter.hidden = scenarios.count <= FEW_SCENARIOS && !interest.scenarios;
  if (!scenario) {
    const nothing = interest.scenarios ? "No running scenario fits." : "No scenario is running.";
    update(picker, null);
    [clocks, objects].forEach((pane) => update(pane, note(nothing)));
    return;
  }
  const choices = new Map([...scenarios.first, scenario].map((it) => [it.id, it.choices]));
  const pick = (/** @type {string} */ id) => want({ choices: choices.get(id) });
  const list = select("Scenario", [...choices.keys()], scenario.id, pick);
  update(picker, list || h("span", { class: "only" }, `Scenario ${scenario.id}`));
  update(clocks, timeTable(scenario));
  const none = interest.objects ? "No object fits." : "No federate has registered an object.";
  update(objects, scenario.classes.length > 0 ? scenario.classes.map(classTable) : note(none));
}

/** @param {Scenario} scenario */
function timeTable({ federates, firstSender }) {
  const [first] = federates.first;
  if (!first) return note("No federate has joined yet.");
  const rows = federates.first.map((it) =>
    h(
      "tr",
      { class: it.holds > 0 && "holder" },
      h("th", { scope: "row", class: "words" }, it.name),
      timeCell(it.time),
      h("td", { class: "words" }, it.heldBy ?? (it.isConstrained ? "nobody" : "not constrained")),
      h("td", { class: "words", title: it.request }, asking(it.request)),
      timeCell(it.lookahead),
      timeCell(it.earliestSend),
    ),
  );
  const headings = [words("Federate"), "Time", words("Held back by"), words("Asks for")];
  const verdict = first.holds > 0 && [
    h("b", {}, first.name),
    ` holds back ${counted(first.holds, "federate")}: it can still send at `,
    `${precise(first.earliestSend)}${first.request ? "" : ", and asks for no time"}.`,
  ];
  const limit = firstSender
    ? ` The first who can still send is ${firstSender[0]}, at ${precise(firstSender[1])}.`
    : " No federate regulates.";
  return [
    h("p", { class: "finding" }, verdict || `Nobody is held back.${limit}`),
    scrollingTable("Federates", [...headings, "Lookahead", "Can send at"], rows),
    leftOut(federates, "federate"),
  ];
}

/**
 * With all their digits, four times would not fit in a row.
 * @param {number | null} time
 */
function timeCell(time) {
  return h("td", { title: precise(time) }, instant(time));
}

/**
 * A request under the initials by which the HLA's users know it, as "TAR 84".
 * @param {string | null} request
 */
function asking(request) {
  if (!request) return "nothing";
  const [service, time] = request.split(" ");
  const initials = service.split("-").map((word) => word[0].toUpperCase());
  return `${initials.join("")} ${time === "inf" ? "∞" : instant(Number(time))}`;
}

/** @param {ObjectClass} objectClass */
function classTable({ name, attributes, objects }) {
  const rows = objects.first.map(({ name, owners, values }) => {
    const cells = values.map((last) => {
      const [value, timestamp] = last ?? ["–", null];
      const when = timestamp !== null && h("small", {}, `at ${precise(timestamp)}`);
      return h("td", { class: "words" }, value, when);
    });
    const whose = h("small", {}, owners.length > 0 ? `of ${owners.join(", ")}` : "unowned");
    return h("tr", {}, h("th", { scope: "row", class: "words" }, name, whose), cells);
  });
  return [scrollingTable(name, [name, ...attributes].map(words), rows), leftOut(objects, "object")];
}

/** @param {Child} heading */
function words(heading) {
  return h("th", { scope: "col", class: "words" }, heading);
}

/**
 * @param {Few<unknown>} few
 * @param {string} noun
 */
function leftOut({ first, count }, noun) {
  return note(
    count > first.length && `The first ${number(first.length)} of ${counted(count, noun)}.`,
  );
}
