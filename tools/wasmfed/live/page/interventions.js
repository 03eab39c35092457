// The forms that fork, add a trigger, prune and save a snapshot, and the list of what was done.

import { update } from "../../report/page/app.js";
import { h, note } from "../../report/page/dom.js";
import { precise } from "../../report/page/format.js";
import { Messenger } from "./link.js";
import { field, form, tabs } from "./tabs.js";

/** @import { Bulletin, Intervention, Scenario, Sight } from "./types.js" */

/** What the forms know of the run. */
const known = {
  scenario: /** @type {Scenario | null} */ (null),
  time: 0,
  /** The name of some metric, for an example. */
  metric: "federate.metric",
};
const messenger = new Messenger();

const reach = h(
  "select",
  {},
  h("option", {}, "every scenario"),
  h("option", {}, "the one in view"),
);
const reachLabel = h("label", {}, h("span", {}, "Apply to"), reach);

/** @param {Intervention} intervention */
function intervene(intervention) {
  const isNarrow = intervention.kind === "prune" || reach.selectedIndex > 0;
  // Without a scenario in view, it must not fall back on all of them.
  if (isNarrow && !known.scenario) return messenger.refuse("no scenario is in view");
  const scenarios = isNarrow ? (known.scenario?.choices ?? {}) : {};
  return messenger.send({ intervene: { ...intervention, scenarios } });
}

/** @param {string} label */
function submit(label) {
  return h("button", { class: "primary" }, label);
}

const parameters = h("datalist", { id: "parameters" });

function forkForm() {
  /** @type {HTMLInputElement[][]} */
  const changes = [];
  const rows = h("div", { class: "changes" });
  const addRow = () => {
    const values = field({ "aria-label": "Values", placeholder: "1, 2, 5..9" });
    const oninput = () => {
      const now = known.scenario?.parameters.find((it) => it.name === parameter.value)?.value;
      values.placeholder = now === undefined ? "1, 2, 5..9" : `now ${now}`;
    };
    const about = { "aria-label": "Parameter", placeholder: "federate.parameter" };
    const parameter = field({ ...about, list: parameters.id, oninput });
    changes.push([parameter, values]);
    rows.append(parameter, "=", values);
    return parameter;
  };
  addRow();
  const unchanged = h("input", { type: "checkbox", checked: true });
  const fork = () => {
    const typed = changes.map(([name, values]) => ({
      parameter: name.value,
      values: values.value,
    }));
    const given = typed.filter((it) => it.parameter || it.values);
    intervene({ kind: "fork", changes: given, unchanged: unchanged.checked });
  };
  const more = h("button", { type: "button", onclick: () => addRow().focus() }, "Add a parameter");
  const keep = h("label", {}, unchanged, "Also go on unchanged");
  return form(
    fork,
    rows,
    parameters,
    h("div", { class: "controls" }, submit("Fork now"), more, keep),
  );
}

/** @type {Record<string, () => string>} */
const FIRINGS = {
  "At a time": () => `at = ${Math.ceil(known.time)}`,
  "On a condition": () => `when = ${JSON.stringify(`${known.metric} > 100`)}`,
  "After a decision": () => 'after = "decision=option"\ndelay = 0',
};

/** @param {string} firing */
function example(firing) {
  const { name, value } = known.scenario?.parameters[0] ?? { name: "federate.parameter", value: 1 };
  const change = `set = { ${JSON.stringify(name)} = ${value} }`;
  const option = (/** @type {string} */ name) => `[[trigger.option]]\nname = "${name}"`;
  return `[[trigger]]\nname = "what-if"\n${firing}\n\n${option("no")}\n\n${option("yes")}\n${change}`;
}

function triggerForm() {
  const about = { "aria-label": "Trigger", placeholder: "[[trigger]], as in the manifest" };
  const text = h("textarea", { ...about, rows: 10, spellcheck: "false", autocapitalize: "off" });
  const starters = Object.entries(FIRINGS).map(([label, firing]) =>
    h("button", { type: "button", onclick: () => (text.value = example(firing())) }, label),
  );
  const add = async () => {
    const selection = (await intervene({ kind: "trigger", text: text.value })).refused?.selection;
    if (!selection) return;
    text.focus();
    text.setSelectionRange(...selection);
  };
  return form(
    add,
    h("div", { class: "controls examples" }, starters),
    text,
    submit("Add the trigger"),
  );
}

const victim = h("b");
const panes = {
  Fork: forkForm(),
  Trigger: triggerForm(),
  Prune: form(
    () => intervene({ kind: "prune" }),
    h("p", {}, "Ends ", victim, " now, for good. It keeps its results so far."),
    submit("Prune it"),
  ),
  Snapshot: form(
    () => messenger.send("snapshot"),
    h("p", {}, "Saves every scenario as it is now, in one file in the run folder."),
    submit("Save a snapshot"),
  ),
};
const forms = h(
  "fieldset",
  {},
  tabs("How to intervene", panes, (pane) => {
    messenger.clear();
    reachLabel.hidden = pane === "Prune" || pane === "Snapshot";
  }),
);
const [reachPlace, log] = [h("div", { class: "controls" }, reachLabel), h("div")];

export const interventions = h(
  "section",
  { id: "interventions", "aria-label": "Intervene" },
  h("header", {}, h("h2", {}, "Intervene"), reachPlace),
  forms,
  messenger.element,
  log,
);

/**
 * @param {Bulletin} bulletin
 * @param {string} unit Of logical time.
 * @param {string | undefined} metric
 */
export function showLog({ time, isOpen, log: entries }, unit, metric) {
  Object.assign(known, { time, metric: metric ?? known.metric });
  forms.disabled = !isOpen;
  const items = entries.map(([time, description]) =>
    h("li", {}, h("b", {}, `${unit} ${precise(time)}`), h("span", {}, description)),
  );
  update(log, [
    note(!isOpen && "The run has come to its end time, and can no longer be changed."),
    items.length > 0 && h("ol", { class: "log", "aria-label": "Done so far" }, items),
  ]);
}

/** @param {Sight} sight */
export function offerFor({ scenario }) {
  known.scenario = scenario;
  update(victim, scenario?.id ?? "nothing");
  const offered = scenario?.parameters.map(({ name, value }) =>
    h("option", { value: name }, value),
  );
  update(parameters, offered);
}
