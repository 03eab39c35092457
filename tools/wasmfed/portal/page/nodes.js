// The nodes, their load, and how many more federates each can take.

import { update } from "../../report/page/app.js";
import { h, note } from "../../report/page/dom.js";
import { counted, number, percent } from "../../report/page/format.js";
import { ask } from "./api.js";
import { card, emptiness, facts, meter } from "./parts.js";

/** @import { NodeLoad, Page, Screen } from "./types.js" */

/** @returns {Screen} */
export function nodes() {
  const body = h("div");
  async function refresh() {
    /** @type {Page<NodeLoad>} */
    const { items: all } = await ask("GET", "nodes");
    const none = emptiness("No node is connected. Federations wait in the queue until one is.");
    update(body, all.length > 0 ? h("div", { class: "nodes" }, all.map(node)) : none);
  }
  const about = note(
    "A node's room is its supported federate number. Work goes where there is most.",
  );
  return { title: "Nodes", content: card("Nodes", null, body, about), refresh };
}

/** @param {NodeLoad} load */
function node({ name, memory, cpu, network, federates, room, overloaded }) {
  const gauges = Object.entries({ Memory: memory, CPU: cpu, Network: network }).map(
    ([resource, share]) => [
      h("span", {}, resource),
      meter(share, resource),
      h("b", {}, percent(share)),
    ],
  );
  const more = room === null ? "no limit" : `room for ${number(room)} more`;
  const left = room !== 0 ? more : h("span", { class: "bad" }, overloaded ? "overloaded" : "full");
  return h(
    "article",
    {},
    h("h3", {}, name),
    facts(counted(federates, "federate"), left),
    h("div", { class: "steps" }, gauges),
  );
}
