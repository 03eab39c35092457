// Several panes in one place, and the forms in them.

import { h } from "../../report/page/dom.js";

/** @import { Child } from "../../report/page/types.js" */

/**
 * A row of tabs, which the arrow keys move through, and the pane of the chosen one.
 * @param {string} label
 * @param {Record<string, Child>} contents
 * @param {(name: string) => void} [onchange]
 */
export function tabs(label, contents, onchange) {
  const names = Object.keys(contents);
  const panes = names.map((it) => h("div", { role: "tabpanel", "aria-label": it }, contents[it]));
  /** @param {number} chosen */
  const choose = (chosen) => {
    buttons.forEach((button, place) => {
      button.ariaSelected = String(place === chosen);
      button.tabIndex = place === chosen ? 0 : -1;
      panes[place].hidden = place !== chosen;
    });
    onchange?.(names[chosen]);
  };
  const buttons = names.map((name, place) => {
    /** @param {KeyboardEvent} event */
    const onkeydown = ({ key }) => {
      const shift = { ArrowLeft: names.length - 1, ArrowRight: 1 }[key];
      if (!shift) return;
      choose((place + shift) % names.length);
      buttons[(place + shift) % names.length].focus();
    };
    return h("button", { role: "tab", onclick: () => choose(place), onkeydown }, name);
  });
  choose(0);
  return [h("div", { role: "tablist", "aria-label": label }, buttons), panes];
}

/**
 * A form that is never sent anywhere.
 * @param {() => void} submit
 * @param {Child[]} children
 */
export function form(submit, ...children) {
  /** @param {Event} event */
  const onsubmit = (event) => {
    event.preventDefault();
    submit();
  };
  return h("form", { onsubmit }, children);
}

/**
 * A field for a name or a number, which the browser is not to correct.
 * @param {import("../../report/page/dom.js").Attributes} attributes
 */
export function field(attributes) {
  const asTyped = { autocomplete: "off", autocapitalize: "off", spellcheck: "false" };
  return h("input", { type: "text", ...asTyped, ...attributes });
}
