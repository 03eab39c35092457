// Makes elements. Text only ever becomes a text node or an attribute's value, never markup.

/** @import { Child } from "./types.js" */
/** @typedef {Record<string, string | number | boolean | null | undefined | ((event: never) => void)>} Attributes */

/**
 * An HTML element. An attribute such as `onclick` that is a function becomes a listener.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} [attributes]
 * @param {Child[]} children
 */
export function h(tag, attributes = {}, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

/**
 * The same for SVG.
 * @template {keyof SVGElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} [attributes]
 * @param {Child[]} children
 */
export function s(tag, attributes = {}, ...children) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/**
 * @template {Element} E
 * @param {E} element
 * @param {Attributes} attributes
 * @param {Child[]} children
 */
function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") {
      element.addEventListener(name.slice("on".length), /** @type {EventListener} */ (value));
    } else if (value !== null && value !== undefined && value !== false) {
      element.setAttribute(name, value === true ? "" : String(value));
    }
  }
  append(element, children);
  return element;
}

/**
 * @param {Element} parent
 * @param {Child} child
 */
export function append(parent, child) {
  if (Array.isArray(child)) {
    child.forEach((each) => append(parent, each));
  } else if (child instanceof Node) {
    parent.append(child);
  } else if (child || child === 0) {
    parent.append(printable(String(child)));
  }
}

/**
 * Spells out the characters that are invisible, or that would reorder the text around them.
 * @param {string} text
 */
export function printable(text) {
  const active = /[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu;
  return text.replace(active, (character) => `\\u{${character.charCodeAt(0).toString(16)}}`);
}

/**
 * Sets styles, which the page's policy forbids in an attribute.
 * @template {HTMLElement} E
 * @param {E} element
 * @param {Partial<CSSStyleDeclaration>} styles
 */
export function styled(element, styles) {
  Object.assign(element.style, styles);
  return element;
}

/**
 * An element that the page is sure to have.
 * @param {string} id
 */
export function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/**
 * A remark below a chart, or nothing if all its sentences are missing.
 * @param {(string | false | null | undefined)[]} sentences
 */
export function note(...sentences) {
  const text = sentences.filter(Boolean).join(" ");
  return text && h("p", { class: "note" }, text);
}

/**
 * A name that may wrap after its dots and commas.
 * @param {string} name
 */
export function wrapping(name) {
  return h(
    "span",
    {},
    name.split(/(?<=[.,])/).map((part) => [part, h("wbr")]),
  );
}

/**
 * A table that scrolls sideways where it is too wide.
 * @param {string} label
 * @param {Child[]} headings
 * @param {Child[]} rows
 */
export function scrollingTable(label, headings, rows) {
  const cells = headings.map((it) =>
    it instanceof HTMLTableCellElement ? it : it && h("th", { scope: "col" }, it),
  );
  return h(
    "div",
    { class: "scroller", tabindex: 0, role: "region", "aria-label": label, "data-key": label },
    h("table", { class: "data" }, h("thead", {}, h("tr", {}, cells)), h("tbody", {}, rows)),
  );
}
