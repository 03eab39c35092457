// Talks to the run. Every path is relative, and so carries the token.

import { append, h } from "../../report/page/dom.js";

/** @import { Command, Reply } from "./types.js" */

/**
 * @template Answer
 * @param {string} path
 * @param {unknown} [body]
 * @returns {Promise<Answer>}
 */
export async function request(path, body) {
  const headers = { "Content-Type": "application/json" };
  const post = { method: "POST", headers, body: JSON.stringify(body) };
  const response = await fetch(path, body === undefined ? {} : post);
  if (response.status === 413) throw new Error("this is more than the server takes, 64 KiB");
  if (!response.ok) throw new Error(await response.text());
  return response.json();
}

/** A place that says what came of the commands that it gives. */
export class Messenger {
  element = h("p", { class: "reply", role: "status" });

  /**
   * @param {Command} command
   * @returns {Promise<Reply>}
   */
  async send(command) {
    try {
      return this.show(await request("command", command));
    } catch (error) {
      return this.refuse(error instanceof Error ? error.message : String(error));
    }
  }

  /** @param {string} message */
  refuse(message) {
    return this.show({ refused: { message, help: null, selection: null } });
  }

  /** @param {Reply} reply */
  show(reply) {
    const { done, refused } = reply;
    this.clear();
    this.element.classList.toggle("refused", Boolean(refused));
    const help = refused?.help && h("span", { class: "help" }, quoting(refused.help));
    append(this.element, refused ? ["Not done: ", quoting(refused.message), ". ", help] : done);
    return reply;
  }

  clear() {
    this.element.replaceChildren();
  }
}

/**
 * Sets what a message has between backticks as code.
 * @param {string} message
 */
export function quoting(message) {
  return message.split("`").map((part, place) => (place % 2 === 1 ? h("code", {}, part) : part));
}

/**
 * A function that starts `work`, or if that is under way has it done once more afterwards.
 * @param {() => Promise<void>} work
 */
export function oneAtATime(work) {
  let [isBusy, isWanted] = [false, false];
  return async () => {
    isWanted = true;
    while (isWanted && !isBusy) {
      [isBusy, isWanted] = [true, false];
      await work().finally(() => (isBusy = false));
    }
  };
}
