// Signs the user in, shows the screen that the address names, and keeps it up to date.

import { quoting } from "../../live/page/link.js";
import { show, update } from "../../report/page/app.js";
import { byId, h, printable } from "../../report/page/dom.js";
import { Refusal, farewell, send, session, sessions, signIn, signOut } from "./api.js";
import { composer } from "./composer.js";
import { federation } from "./federation.js";
import { federations } from "./federations.js";
import { model, models } from "./models.js";
import { nodes } from "./nodes.js";
import { Actions, card, facts } from "./parts.js";

/** @import { Screen, Session } from "./types.js" */

const TABS = ["Federations", "Models", "Compose", "Nodes"];
/** @type {[RegExp, (part: string) => Screen | Promise<Screen>][]} */
const SCREENS = [
  [/^#\/federations\/(\d+)$/, federation],
  [/^#\/models\/(\w[\w.-]*\/\w[\w.-]*)$/, model],
  [/^#\/models$/, models],
  [/^#\/compose$/, composer],
  [/^#\/nodes$/, nodes],
];
/** Milliseconds between one answer and the next question. */
const INTERVAL = 1000;
/** Where a report's file has its data. */
const DATA = /<script id="data" type="application\/json" data-version="1">(.*?)<\/script>/s;

const trouble = h("p", { class: "caveat", role: "alert", hidden: true });
const stage = h("div", { id: "stage" });
/** Counts the screens shown, so that a late answer for an earlier one is dropped. */
let visit = 0;

/** @param {unknown} error None, once all is well again. */
function complain(error) {
  if (error && !(error instanceof Refusal)) throw error;
  trouble.hidden = !error || (error instanceof Refusal && error.status === 401);
  update(trouble, error instanceof Refusal && quoting(`${error.message}. ${error.help ?? ""}`));
}

/** @returns {Screen} */
function welcome() {
  const content = card(
    "Sign in",
    null,
    farewell() && h("p", { class: "caveat", role: "status" }, farewell()),
    h("p", {}, "Run this in a terminal, and open the link that it prints:"),
    h("pre", {}, `wasmfed login ${location.origin} --key YOUR.key --portal`),
    h(
      "p",
      { class: "note" },
      "A link works once, within a minute. Your key never reaches this page.",
    ),
  );
  return { title: "Sign in", content };
}

/** @param {Session | null} user */
function frame(user) {
  const account =
    user &&
    h(
      "div",
      { class: "account" },
      facts(h("b", {}, `${user.user}@${user.domain}`), user.roles.join(", ")),
      new Actions().button("Sign out", signOut),
    );
  update(byId("masthead"), [h("h1", {}, "wasmfed"), facts(location.host), account]);
  const paths = TABS.map((name) => `#/${name.toLowerCase()}`);
  const current = paths.find((path) => location.hash.startsWith(path)) ?? paths[0];
  const links = paths.map((href, place) =>
    h("a", { href, "aria-current": href === current && "page" }, TABS[place]),
  );
  update(byId("contents"), user && links);
}

function named() {
  for (const [pattern, screen] of SCREENS) {
    const match = location.hash.match(pattern);
    if (match) return screen(match[1]);
  }
  return federations();
}

async function route() {
  const own = ++visit;
  const ticket = location.hash.match(/^#ticket=(.+)$/)?.[1];
  complain(null);
  if (ticket) {
    history.replaceState(null, "", "/");
    await signIn(ticket).catch(({ message }) => complain(new Refusal({ error: message }, 0)));
  }
  const user = session();
  frame(user);
  stage.replaceChildren();
  const screen = user ? await named() : welcome();
  if (own !== visit) return;
  document.title = `${printable(screen.title)} · wasmfed`;
  stage.replaceChildren(h("div", {}, screen.content));
  for (let isFirst = true; own === visit && screen.refresh; isFirst = false) {
    if (isFirst || !document.hidden) {
      const error = await screen.refresh().catch((error) => error);
      if (own === visit) complain(error);
      if (error?.status === 404) return;
    }
    await new Promise((resolve) => setTimeout(resolve, INTERVAL));
  }
}

/**
 * Only the report's data is taken over: its own script never runs here, beside the token.
 * @param {string} id
 */
async function report(id) {
  stage.append(
    h("p", { class: "back" }, h("a", { href: `/#/federations/${id}` }, `← Federation ${id}`)),
  );
  const data = (await (await send("GET", `federations/${id}/report`)).text()).match(DATA)?.[1];
  const other = { error: "this report is of another release", help: "Download it instead." };
  if (!data) throw new Refusal(other, 0);
  show(JSON.parse(data));
}

byId("panels").append(trouble, stage);
const reported = location.search.match(/^\?report=(\d+)$/)?.[1];
if (reported && session()) {
  sessions.addEventListener("change", () => location.reload());
  report(reported).catch(complain);
} else {
  const go = () => route().catch(complain);
  document.body.classList.add("portal");
  addEventListener("hashchange", go);
  sessions.addEventListener("change", go);
  go();
}
