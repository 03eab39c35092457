// The federation that the user is composing, and its manifest. It outlives a reload and a sign-in.

/** @import { Draft, Model, Version } from "./types.js" */

const STORED = "wasmfed-draft";

/** @returns {Draft} */
function blank() {
  return { name: "", foms: [], federates: [], text: null };
}

/** @type {Draft} */
export const draft = { ...blank(), ...JSON.parse(sessionStorage.getItem(STORED) ?? "{}") };

export function keep() {
  sessionStorage.setItem(STORED, JSON.stringify(draft));
}

export function discard() {
  Object.assign(draft, blank());
  keep();
}

/**
 * A component becomes a federate of the model's name, and an object model names the federation.
 * @param {Model} model
 * @param {Version} version
 */
export function add(model, { reference, parameters }) {
  // `wasmfed publish --name PREFIX` puts the prefix and a dot before a federate's name.
  const stem = model.name.replace(/^.*[/.](?=[a-z])|^.*\//, "").replaceAll(".", "-");
  if (model.kind === "fom") {
    draft.name ||= stem;
    if (!draft.foms.includes(reference)) draft.foms.push(reference);
  } else {
    let name = stem;
    for (let n = 2; draft.federates.some((it) => it.name === name); n++) name = `${stem}_${n}`;
    draft.federates.push({ name, model: reference, parameters: { ...parameters } });
  }
  keep();
}

/** The draft's `federation.toml`. */
export function manifest() {
  if (draft.text !== null) return draft.text;
  const entries = draft.federates.flatMap(({ name, model, parameters }) => {
    const lines = Object.entries(parameters).map(([key, value]) => setting(key, value.trim()));
    const table = lines.length > 0 ? ["", "[federate.parameters]", ...lines] : [];
    return ["", "[[federate]]", `name = ${quoted(name)}`, `model = ${quoted(model)}`, ...table];
  });
  const head = ["version = 1", "", "[federation]", `name = ${quoted(draft.name || "federation")}`];
  return [...head, `fom = [${draft.foms.map(quoted).join(", ")}]`, ...entries, ""].join("\n");
}

/**
 * The value goes in as typed, so that `2,5` is refused at its line and not taken for text.
 * @param {string} key
 * @param {string} value
 */
function setting(key, value) {
  return `${/^[\w-]+$/.test(key) ? key : quoted(key)} = ${value}`;
}

/** @param {string} text */
function quoted(text) {
  return JSON.stringify(text.trim());
}
