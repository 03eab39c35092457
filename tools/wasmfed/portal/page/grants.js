// Which roles may use a model or a federation, for those who decide that.

import { update } from "../../report/page/app.js";
import { h, scrollingTable } from "../../report/page/dom.js";
import { ask } from "./api.js";
import { Actions, card, emptiness, field, textBox, words } from "./parts.js";

/** @import { Grants, Permission } from "./types.js" */

/** @type {Record<Permission, string>} */
export const MEANINGS = {
  run: "run",
  download: "run and download",
  view: "view",
  control: "view and control",
};

/**
 * A form that grants a permission to a role.
 * @param {Actions} actions
 * @param {Permission[]} permissions
 * @param {(changes: Grants) => Promise<unknown>} grant
 */
export function grantForm(actions, permissions, grant) {
  const role = textBox({ required: true, placeholder: "domain/role" });
  const options = permissions.map((value) => h("option", { value }, MEANINGS[value]));
  const permission = h("select", {}, options);
  const submit = async () => {
    await grant({ [role.value.trim()]: permissions[permission.selectedIndex] });
    role.value = "";
  };
  const fields = [field("Role", role), field("May", permission), h("button", {}, "Grant")];
  return actions.form(submit, h("div", { class: "row" }, fields));
}

/**
 * @param {string} path Of the model or the federation.
 * @param {Grants | null} grants None for a user who may not change them.
 * @param {Permission[]} permissions
 */
export function grantsCard(path, grants, permissions) {
  if (!grants) return null;
  const [actions, body] = [new Actions(), h("div")];
  /** @param {Record<string, Permission | null>} changes */
  const change = async (changes) => draw(await ask("PATCH", `${path}/grants`, changes));

  /** @param {Grants} grants */
  function draw(grants) {
    const rows = Object.entries(grants).map(([role, permission]) => {
      const attributes = { class: "slim", "aria-label": `Withdraw from ${role}` };
      const withdraw = actions.button("Withdraw", () => change({ [role]: null }), attributes);
      return h("tr", {}, words("td", role, MEANINGS[permission]), h("td", {}, withdraw));
    });
    const table = scrollingTable("Grants", words("th", "Role", "May", ""), rows);
    update(body, rows.length > 0 ? table : emptiness("Only its owner and the domain's admins."));
  }

  draw(grants);
  return card("Access", null, body, grantForm(actions, permissions, change));
}
