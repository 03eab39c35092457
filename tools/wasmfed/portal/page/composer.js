// Puts a federation together from the registry's models, and submits it.

import { h, note, printable } from "../../report/page/dom.js";
import { ask } from "./api.js";
import { add, discard, draft, keep, manifest } from "./draft.js";
import { noModels } from "./models.js";
import { Actions, Listing, card, emptiness, field, textBox } from "./parts.js";
import { numberIn, questionFields } from "./questions.js";

/** @import { Entry, Federation, Model, Screen } from "./types.js" */

/** @returns {Promise<Screen>} */
export async function composer() {
  /** @type {Model[]} */
  let registry = [];
  await new Listing("models", (items) => (registry = /** @type {Model[]} */ (items))).load(
    Infinity,
  );

  const text = h("textarea", {
    rows: 16,
    wrap: "off",
    spellcheck: "false",
    "aria-label": "Manifest",
  });
  const parts = h("fieldset");
  const revert = h(
    "button",
    { type: "button", onclick: () => rearrange(() => (draft.text = null)) },
    "Undo my edits",
  );
  const edited = h(
    "p",
    { class: "caveat" },
    "The manifest has been edited as text, so these fields no longer count. ",
    revert,
  );
  text.addEventListener("input", () => change(() => (draft.text = text.value)));

  /** @param {() => unknown} edit */
  function change(edit) {
    edit();
    keep();
    if (text.value !== manifest()) text.value = manifest();
    parts.disabled = draft.text !== null;
    edited.hidden = !parts.disabled;
  }

  /** @param {() => unknown} edit One that adds, removes or moves fields. */
  function rearrange(edit) {
    const focused = document.activeElement?.getAttribute("aria-label");
    change(edit);
    const name = field("Federation's name", bound(draft, "name", { placeholder: "federation" }));
    const none =
      registry.length > 0
        ? emptiness("Add an object model, and a component for each federate.")
        : noModels();
    const entries = [...draft.foms.map(fom), ...draft.federates.map(federate)];
    const order =
      draft.federates.length > 1 &&
      note("The order breaks ties between messages, so it is part of the model.");
    parts.replaceChildren(
      h(
        "div",
        {},
        h("div", { class: "row" }, name, picker()),
        entries.length > 0 ? entries : none,
        order,
      ),
    );
    const controls = [...parts.querySelectorAll("button, select")];
    /** @type {HTMLElement | undefined} */ (
      controls.find((it) => focused && it.ariaLabel === focused)
    )?.focus();
  }

  /**
   * A box whose text is kept in the draft.
   * @template {string} Key
   * @param {Record<Key, string>} holder
   * @param {Key} key
   * @param {Record<string, string>} [attributes]
   */
  function bound(holder, key, attributes) {
    const box = textBox({ value: holder[key], ...attributes });
    box.addEventListener("input", () => change(() => (holder[key] = box.value)));
    return box;
  }

  function picker() {
    const offers = registry.flatMap((model) =>
      model.versions.map((version) => ({ model, version })),
    );
    const options = offers.map(({ version }) => h("option", {}, version.reference));
    const list = h("select", { "aria-label": "Model to add" }, options);
    const chosen = () => offers[list.selectedIndex];
    const button = tool("Add", "Add", () => add(chosen().model, chosen().version));
    return offers.length > 0 && [field("Model", list), button];
  }

  /**
   * @param {string} sign
   * @param {string} label
   * @param {() => unknown} edit
   */
  function tool(sign, label, edit) {
    const name = printable(label);
    return h(
      "button",
      { type: "button", "aria-label": name, title: name, onclick: () => rearrange(edit) },
      sign,
    );
  }

  /**
   * @param {string} reference
   * @param {number} place
   */
  function fom(reference, place) {
    const remove = tool("×", `Remove ${reference}`, () => draft.foms.splice(place, 1));
    return h(
      "div",
      { class: "entry" },
      h("header", {}, h("b", {}, "Object model"), h("code", {}, reference), remove),
    );
  }

  /**
   * @param {Entry} entry
   * @param {number} place
   * @param {Entry[]} all
   */
  function federate(entry, place, all) {
    const { name, model, parameters } = entry;
    const header = h(
      "header",
      {},
      bound(entry, "name", { "aria-label": `Name of federate ${place + 1}` }),
      h("code", {}, model),
      place > 0 &&
        tool("↑", `Move ${name} up`, () => all.splice(place - 1, 2, entry, all[place - 1])),
      tool("×", `Remove ${name}`, () => all.splice(place, 1)),
    );
    const fields = Object.keys(parameters).map((key) => field(key, bound(parameters, key)));
    return h(
      "div",
      { class: "entry" },
      header,
      fields.length > 0 && h("div", { class: "fields" }, fields),
    );
  }

  rearrange(() => {});
  const clear = h("button", { onclick: () => rearrange(discard) }, "Clear");
  const more = note("Edit it for all that the fields lack, such as triggers, sweeps and limits.");
  const side = h("div", {}, submission(), card("Manifest", null, text, more));
  return {
    title: "Compose",
    content: h("div", { class: "columns" }, card("Compose", clear, edited, parts), side),
  };
}

function submission() {
  // A longer seed would lose digits on its way. The manifest takes any.
  const seed = textBox({ inputmode: "numeric", pattern: "[0-9]{1,15}", placeholder: "unchanged" });
  const questions = questionFields();
  const submit = async () => {
    const asked = { manifest: manifest(), seed: numberIn(seed), ...questions.read(), start: true };
    /** @type {Federation} */
    const made = await ask("POST", "federations", asked);
    location.hash = `#/federations/${made.id}`;
  };
  const button = h("button", { class: "primary" }, "Submit");
  return card("Run", null, new Actions().form(submit, questions.show(field("Seed", seed)), button));
}
