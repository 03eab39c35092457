// The federations that the user may see, the newest first.

import { update } from "../../report/page/app.js";
import { h, scrollingTable } from "../../report/page/dom.js";
import { Listing, card, date, emptiness, stateBadge, words } from "./parts.js";

/** @import { Federation, Screen } from "./types.js" */

/** @returns {Screen} */
export function federations() {
  const body = h("div", { class: "federations" });
  /** @type {Listing<Federation>} */
  const listing = new Listing("federations", (items) => update(body, list(items)));
  const compose = h("a", { class: "button primary", href: "#/compose" }, "Compose one");
  const content = card("Federations", compose, body, listing.more);
  return { title: "Federations", content, refresh: () => listing.load() };
}

/** @param {Federation[]} items */
function list(items) {
  if (items.length === 0) {
    return emptiness("None yet. Compose one here, or use ", h("code", {}, "wasmfed submit"), ".");
  }
  const rows = items.map((item) => {
    const { id, name, owner, registered, parent } = item;
    const link = h("a", { href: `#/federations/${id}`, "data-key": id }, name);
    const origin = parent !== null && h("small", {}, ` fork of ${parent}`);
    const cells = words("td", id, [link, origin], stateBadge(item), owner, date(registered));
    return h("tr", {}, cells);
  });
  const headings = words("th", "No.", "Name", "State", "Owner", "Registered");
  return scrollingTable("Federations", headings, rows);
}
