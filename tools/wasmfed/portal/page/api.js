// Talks to the service. The page holds a short-lived token, and never sees a key.

/** @import { Problem, Session, Token } from "./types.js" */

const STORED = "wasmfed-token";
const FAREWELL = "wasmfed-farewell";

/** Sends a `change` when the user is signed out. */
export const sessions = new EventTarget();

/** What the service said when it would not do something. */
export class Refusal extends Error {
  /**
   * @param {Problem} problem
   * @param {number} status 0 if there was no answer.
   */
  constructor({ error, help, at }, status) {
    super(at ? `${at}: ${error}` : error);
    this.help = help ?? null;
    this.status = status;
  }
}

/** @returns {Token | null} */
function stored() {
  const token = JSON.parse(localStorage.getItem(STORED) ?? "null");
  return token && token.session.expires * 1000 > Date.now() ? token : null;
}

/** @returns {Session | null} */
export function session() {
  return stored()?.session ?? null;
}

/** Why the user is no longer signed in, unless that was their wish. */
export function farewell() {
  return sessionStorage.getItem(FAREWELL);
}

/** @param {string} ticket From the link that `wasmfed login --portal` prints. */
export async function signIn(ticket) {
  localStorage.setItem(STORED, JSON.stringify(await ask("POST", "tokens", { ticket })));
  sessionStorage.removeItem(FAREWELL);
}

export async function signOut() {
  await send("DELETE", "session").finally(forget);
}

function forget(reason = "") {
  sessionStorage.setItem(FAREWELL, reason);
  localStorage.removeItem(STORED);
  sessions.dispatchEvent(new Event("change"));
}

function whyEnded() {
  if (localStorage.getItem(STORED) === null) return farewell() ?? "";
  return stored()
    ? "The service has ended your session, as it does when an admin revokes you or your key."
    : "Your session has lapsed.";
}

/**
 * The answer of a route below /v1, unless it is a refusal.
 * @param {string} method
 * @param {string} path
 * @param {unknown} [body]
 */
export async function send(method, path, body) {
  const headers = new Headers(body === undefined ? {} : { "Content-Type": "application/json" });
  const token = path === "tokens" ? null : stored();
  if (token) headers.set("Authorization", `Bearer ${token.token}`);
  const request = fetch(`/v1/${path}`, { method, headers, body: JSON.stringify(body) });
  const response = await request.catch(() => {
    throw new Refusal({ error: "the service cannot be reached" }, 0);
  });
  if (response.ok) return response;
  if (response.status === 401 && path !== "tokens") forget(whyEnded());
  const unexplained = { error: `the service answered with status ${response.status}` };
  throw new Refusal(await response.json().catch(() => unexplained), response.status);
}

/**
 * The same, as JSON.
 * @template Answer
 * @param {string} method
 * @param {string} path
 * @param {unknown} [body]
 * @returns {Promise<Answer>}
 */
export async function ask(method, path, body) {
  return JSON.parse(await (await send(method, path, body)).text(), keepingParameters());
}

/** A reviver that gives the values in each `parameters` as their JSON text. */
function keepingParameters() {
  /** @type {WeakMap<object, Record<string, string>>} */
  const texts = new WeakMap();
  /**
   * @this {object}
   * @param {string} key
   * @param {unknown} value
   * @param {{ source?: string }} [context]
   */
  return function (key, value, context = {}) {
    if (typeof value === "object")
      return (key === "parameters" && value && texts.get(value)) || value;
    if (!texts.has(this)) texts.set(this, Object.create(null));
    Object.assign(texts.get(this) ?? {}, { [key]: context.source ?? JSON.stringify(value) });
    return value;
  };
}

/**
 * Offers what a route gives as a file. A plain link would carry no token.
 * @param {string} path
 * @param {string} name
 */
export async function save(path, name) {
  // Under its own type, a report would be a page of this origin for as long as the address lives.
  const bytes = await (await send("GET", path)).blob();
  const href = URL.createObjectURL(new Blob([bytes], { type: "application/octet-stream" }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
