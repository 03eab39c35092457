// What the portal's screens are made of.

import { Messenger } from "../../live/page/link.js";
import { h } from "../../report/page/dom.js";
import { Refusal, ask } from "./api.js";

/** @import { Child, Federation, Page } from "./types.js" */

const dates = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeStyle: "short" });

/** A place that says why an action was refused. An impatient second press does nothing. */
export class Actions extends Messenger {
  /** @type {Set<() => Promise<unknown>>} */
  underWay = new Set();

  /** @param {() => Promise<unknown>} act */
  async attempt(act) {
    if (this.underWay.has(act)) return;
    this.underWay.add(act);
    this.clear();
    try {
      await act();
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      this.show({ refused: { message: error.message, help: error.help, selection: null } });
    } finally {
      this.underWay.delete(act);
    }
  }

  /**
   * @param {string} label
   * @param {() => Promise<unknown>} act
   * @param {Record<string, string>} [attributes]
   */
  button(label, act, attributes) {
    const onclick = () => this.attempt(act);
    return h("button", { type: "button", "data-key": label, onclick, ...attributes }, label);
  }

  /**
   * @param {() => Promise<unknown>} act
   * @param {Child[]} children
   */
  form(act, ...children) {
    /** @param {Event} event */
    const onsubmit = (event) => {
      event.preventDefault();
      this.attempt(act);
    };
    return h("form", { onsubmit }, children, this.element);
  }
}

/**
 * The first pages of a list of the service. `more` is a button that adds one.
 * @template Item
 */
export class Listing {
  pages = 1;

  /**
   * @param {string} path
   * @param {(items: Item[]) => void} show
   */
  constructor(path, show) {
    this.path = path;
    this.show = show;
    this.actions = new Actions();
    this.button = this.actions.button("Show more", () => this.load(++this.pages));
    this.more = h("div", { class: "more", hidden: true }, this.button, this.actions.element);
  }

  async load(pages = this.pages) {
    /** @type {Page<Item>} */
    let page = await ask("GET", `${this.path}?limit=100`);
    const items = page.items;
    while (page.next !== null && --pages > 0) {
      page = await ask("GET", `${this.path}?limit=100&after=${encodeURIComponent(page.next)}`);
      items.push(...page.items);
    }
    this.more.hidden = page.next === null;
    this.show(items);
  }
}

/**
 * @param {Child} title
 * @param {Child} controls
 * @param {Child[]} body
 */
export function card(title, controls, ...body) {
  const header = h("header", {}, h("h2", {}, title), h("div", { class: "controls" }, controls));
  return h("section", {}, header, body);
}

/**
 * A control with its label above it.
 * @param {string} label
 * @param {Child} control
 */
export function field(label, control) {
  return h("label", { class: "field" }, h("span", {}, label), control);
}

/** @param {import("../../report/page/dom.js").Attributes} [attributes] */
export function textBox(attributes) {
  return h("input", { type: "text", spellcheck: "false", autocapitalize: "none", ...attributes });
}

/** @param {string} state Of a federation, a view or a scenario. */
export function badge(state, label = state) {
  return h("span", { class: "badge", "data-state": state }, label);
}

/** @param {Federation} federation */
export function stateBadge({ state, has_failures }) {
  return has_failures ? badge("failed", "has failures") : badge(state);
}

/**
 * Text whose lines are kept as they are.
 * @param {string[]} lines
 */
export function verbatim(lines) {
  const broken = lines.map((line) => [line.replaceAll("\t", "    "), h("br")]);
  return h("pre", { tabindex: 0 }, broken);
}

/**
 * @param {number} share From 0 to 1.
 * @param {string} label
 */
export function meter(share, label) {
  return h("progress", { value: share.toFixed(3), "aria-label": label });
}

/**
 * Headings and cells that are set left.
 * @param {"th" | "td"} tag
 * @param {Child[]} contents
 */
export function words(tag, ...contents) {
  return contents.map((it) => h(tag, { class: "words", scope: tag === "th" && "col" }, it));
}

/** @param {Child[]} items */
export function facts(...items) {
  const given = items.filter(Boolean).map((fact) => h("li", {}, fact));
  return h("ul", { class: "facts" }, given);
}

/** @param {number} seconds From 1970. */
export function date(seconds) {
  return dates.format(seconds * 1000);
}

/** @param {Child[]} words What to do about a list that is empty. */
export function emptiness(...words) {
  return h("p", { class: "empty" }, words);
}
