// The registry: the models that the user may run, and one model's versions.

import { update } from "../../report/page/app.js";
import { h, note, scrollingTable } from "../../report/page/dom.js";
import { counted, number } from "../../report/page/format.js";
import { ask, save } from "./api.js";
import { add } from "./draft.js";
import { MEANINGS, grantForm, grantsCard } from "./grants.js";
import { Actions, Listing, card, date, emptiness, facts, words } from "./parts.js";

/** @import { Grants, Model, Screen, Version } from "./types.js" */

const KINDS = { component: "component", fom: "object model" };

/** @returns {Promise<Screen>} */
export async function models() {
  /** @type {Map<string, Model>} In the order in which they were ticked, which a federation keeps. */
  const ticked = new Map();
  /** @type {Model[]} */
  let all = [];
  const [body, actions] = [h("div", { class: "models" }), new Actions()];
  const filter = h("input", {
    type: "search",
    placeholder: "Filter",
    "aria-label": "Filter",
    oninput: draw,
  });
  const tools = h("div", { class: "selection", hidden: true });
  /** @type {Listing<Model>} */
  const listing = new Listing("models", (items) => {
    all = items;
    draw();
  });

  /** @param {Grants} changes */
  async function grant(changes) {
    for (const name of ticked.keys()) await ask("PATCH", `models/${name}/grants`, changes);
    await listing.load();
    actions.show({ done: `Granted for ${counted(ticked.size, "model")}.` });
  }
  const form = grantForm(actions, ["run", "download"], grant);
  const compose = h("button", { class: "primary", onclick: () => use([...ticked.values()]) });
  tools.append(compose, form);

  /** @param {Model} model */
  function row(model) {
    const { name, kind, versions, permission, grants } = model;
    const onchange = () => {
      if (!ticked.delete(name)) ticked.set(name, model);
      draw();
    };
    const key = { "aria-label": name, "data-key": name };
    const tick = h("input", { type: "checkbox", checked: ticked.has(name), onchange, ...key });
    const link = h("a", { href: `#/models/${name}` }, name);
    const roles = grants && (Object.keys(grants).join(", ") || "private");
    const access = roles ?? `you may ${MEANINGS[permission]}`;
    const about = [link, h("small", {}, versions[0].description)];
    return h("tr", {}, words("td", tick, about, label(versions[0]), KINDS[kind], access));
  }

  function draw() {
    const wanted = filter.value.trim().toLowerCase();
    const shown = all.filter((it) =>
      `${it.name} ${it.versions[0].description}`.toLowerCase().includes(wanted),
    );
    const headings = words("th", "", "Model", "Latest", "Kind", "Access");
    const table = scrollingTable("Models", headings, shown.map(row));
    const hint = note("Tick models to compose a federation of them, or to grant them to a role.");
    update(body, all.length > 0 ? [table, ticked.size === 0 && hint] : noModels());
    update(compose, `Compose with ${counted(ticked.size, "model")}`);
    tools.hidden = ticked.size === 0;
    form.hidden = [...ticked.values()].some((it) => !it.grants);
    filter.hidden = all.length === 0;
  }

  await listing.load();
  return { title: "Models", content: card("Models", filter, body, listing.more, tools) };
}

export function noModels() {
  const publish = h("code", {}, "wasmfed publish");
  return emptiness(
    "No model is open to you. Ask an owner to grant one to your role, or use ",
    publish,
    ".",
  );
}

/**
 * @param {Model[]} chosen
 * @param {number} [version]
 */
function use(chosen, version = 0) {
  chosen.forEach((model) => add(model, model.versions[version]));
  location.hash = "#/compose";
}

/** @param {Version} version */
function label({ reference }) {
  return reference.slice(reference.indexOf("@") + 1);
}

/**
 * @param {string} name
 * @returns {Promise<Screen>}
 */
export async function model(name) {
  const [path, actions] = [`models/${name}`, new Actions()];
  /** @type {Model} */
  const found = await ask("GET", path);
  const { kind, owner, permission, versions, grants } = found;
  const rows = versions.map((version, place) => {
    const { hash, bytes, published } = version;
    const file = `${name.split("/")[1]}-${label(version)}.${kind === "fom" ? "xml" : "wasm"}`;
    const download = () => save(`${path}/versions/${encodeURIComponent(label(version))}`, file);
    const buttons = [
      h("button", { class: "slim", onclick: () => use([found], place) }, "Use"),
      (permission === "download" || kind === "fom") &&
        actions.button("Download", download, { class: "slim" }),
    ];
    const size = `${number(Math.ceil(bytes / 1024))} KiB`;
    const shortHash = h("code", { title: hash }, hash.slice(0, 16));
    const cells = words("td", label(version), date(published), size, shortHash);
    return h("tr", {}, cells, h("td", {}, buttons));
  });
  // All of its versions may have been deleted.
  const { description, parameters } = versions.at(0) ?? { description: "", parameters: {} };
  const suggested = Object.entries(parameters).map(([key, value]) =>
    h("code", {}, `${key} = ${value}`),
  );
  const about = card(
    name,
    null,
    facts(KINDS[kind], owner, `you may ${MEANINGS[permission]}`),
    description && h("p", {}, description),
    suggested.length > 0 && h("p", { class: "chips" }, suggested),
    scrollingTable("Versions", words("th", "Version", "Published", "Size", "Hash", ""), rows),
    actions.element,
  );
  return { title: name, content: [about, grantsCard(path, grants, ["run", "download"])] };
}
