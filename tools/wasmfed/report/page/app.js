// Lays out the page, and draws it again when the data, the reader's choices or the width change.

import { answer } from "./answer.js";
import { compare } from "./compare.js";
import { changes } from "./controls.js";
import { curves } from "./curves.js";
import { append, byId, h, printable } from "./dom.js";
import { failures } from "./failures.js";
import { counted, number } from "./format.js";
import { map } from "./map.js";
import { sharing } from "./sharing.js";
import { Study } from "./study.js";
import { sweeps } from "./sweeps.js";
import { table } from "./table.js";
import { tree } from "./tree.js";
import { work } from "./work.js";

/** @import { Child, Content, Data } from "./types.js" */

const SECTIONS = [
  section("answer", "Answer", answer),
  section("failures", "Failures", failures),
  section("sweeps", "Sweeps", sweeps),
  section("tree", "Scenario tree", tree),
  section("curves", "Over time", curves),
  section("map", "Map", map),
  section("sharing", "Sharing", sharing),
  section("work", "Work saved", work),
  section("table", "Scenarios", table),
  section("compare", "Two scenarios", compare),
];

/** @type {Data | null} */
let shown = null;
let drawnWidth = 0;

/**
 * Shows a run. It may be called again with fresh data, which keeps all that the reader has chosen.
 * @param {Data} data
 */
export function show(data) {
  for (const scenario of data.now === null ? [] : data.scenarios) {
    if (scenario.status === "finished") scenario.status = "running";
  }
  shown = data;
  draw(null);
}

/**
 * @param {string} id
 * @param {string} title
 * @param {(study: Study, width: number) => Content | null} content
 */
function section(id, title, content) {
  const [controls, body] = [h("div", { class: "controls" }), h("div")];
  const heading = h("h2", { id: `${id}-title` }, title);
  const attributes = { id, hidden: true, "aria-labelledby": heading.id };
  const element = h("section", attributes, h("header", {}, heading, controls), body);
  const link = h("a", { href: `#${id}`, hidden: true }, title);
  byId("report").append(element);
  byId("contents").append(link);
  return { id, content, element, link, controls, body };
}

/** @param {string | null} only The id of the one section to draw. */
function draw(only) {
  if (!shown) return;
  const study = new Study(shown);
  document.title = `${printable(shown.name)} · wasmfed`;
  update(byId("masthead"), masthead(study));
  // The answer is always there, and all sections are as wide.
  SECTIONS[0].element.hidden = false;
  drawnWidth = SECTIONS[0].body.clientWidth;
  for (const { id, content, element, link, controls, body } of SECTIONS) {
    if (only !== null && only !== id) continue;
    const drawn = content(study, drawnWidth);
    element.hidden = link.hidden = !drawn;
    update(controls, drawn?.controls);
    replace(body, drawn?.body);
  }
}

/**
 * Leaves what has not changed alone, so that an open list or a half-typed word survives.
 * @param {HTMLElement} parent
 * @param {Child} content
 */
export function update(parent, content) {
  const fresh = /** @type {HTMLElement} */ (parent.cloneNode());
  append(fresh, content);
  if (!fresh.isEqualNode(parent)) replace(parent, [...fresh.childNodes]);
}

/**
 * The focus and any sideways scrolling pass to the new element that has the same key.
 * @param {HTMLElement} parent
 * @param {Child} content
 */
function replace(parent, content) {
  const keyed = () => /** @type {HTMLElement[]} */ ([...parent.querySelectorAll("[data-key]")]);
  const focused = keyed().find((it) => it === document.activeElement)?.dataset.key;
  const scrolled = new Map(keyed().map((it) => [it.dataset.key, it.scrollLeft]));
  const fresh = h("div", {}, content);
  parent.replaceChildren(...fresh.childNodes);
  for (const element of keyed()) {
    const left = scrolled.get(element.dataset.key);
    if (left) element.scrollLeft = left;
    if (element.dataset.key === focused) element.focus({ preventScroll: true });
  }
}

/** @param {Study} study */
function masthead(study) {
  const { name, scenarioCount, failedCount, prunedCount, federates, seed, now } = study.data;
  const facts = [
    counted(scenarioCount, "scenario"),
    prunedCount > 0 && `${number(prunedCount)} pruned`,
    failedCount > 0 && h("a", { class: "bad", href: "#failures" }, `${number(failedCount)} failed`),
    counted(federates, "federate"),
    `${now === null ? "until" : "now at"} ${study.when(study.end)}`,
    `seed ${seed}`,
  ];
  const items = facts.filter(Boolean).map((fact) => h("li", {}, fact));
  return [h("h1", {}, name), h("ul", { class: "facts" }, items)];
}

changes.addEventListener("change", (event) => draw(/** @type {CustomEvent} */ (event).detail));
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => draw(null));
addEventListener("resize", () => SECTIONS[0].body.clientWidth !== drawnWidth && draw(null));

const embedded = JSON.parse(byId("data").textContent);
if (embedded) show(embedded);
