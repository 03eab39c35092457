// Where events wait for the model, and the model for events.
//
// An event goes to the oldest wait that wants it, and otherwise into the inbox. A waiting model is
// a pending promise in the engine's heap, so it is cloned with the rest.

import { formOf } from "./canonical.js";
import { Event } from "./event.js";
import * as known from "./known.js";
import type { Callback } from "./rti.js";
import { caller } from "./runtime/stack.js";

/** Makes something of the event that it waits for, and `undefined` of any other. */
export type Pick<T> = (event: Event) => T | undefined;

/** The model's state during one wait, and an error whose stack says where that is. */
export interface Loan {
  state: unknown;
  place: Error;
}

interface Wait {
  pick: Pick<unknown>;
  resolve(picked: never): void;
  reject(error: unknown): void;
  loan: Loan | undefined;
}

let events: Event[] = [];
const waits: Wait[] = [];

export function deliver(callback: Callback): void {
  const event = new Event(callback);
  for (let index = 0; index < waits.length; index++) {
    if (offer(event, waits[index])) {
      waits.splice(index, 1);
      return;
    }
  }
  events.push(event);
}

/** Whether the event ends the wait. */
function offer(event: Event, wait: Wait): boolean {
  try {
    const picked = wait.pick(event);
    if (picked === undefined) return false;
    wait.resolve(picked as never);
  } catch (error) {
    wait.reject(error);
  }
  return true;
}

/** Waits for the answer to a request just made, which nothing already in the inbox can be. */
export function answer<T>(pick: Pick<T>, loan?: Loan): Promise<T> {
  return new Promise((resolve, reject) => waits.push({ pick, resolve, reject, loan }));
}

/** Takes the oldest event of which `pick` makes something, waiting for one if there is none. */
export function take<T>(pick: Pick<T>, loan?: Loan): Promise<T> {
  for (let index = 0; index < events.length; index++) {
    const picked = pick(events[index]);
    if (picked !== undefined) {
      events.splice(index, 1);
      return Promise.resolve(picked);
    }
  }
  return answer(pick, loan);
}

export function takeAll(): Event[] {
  const all = events;
  events = [];
  return all;
}

/** Takes out of the inbox what no longer matters. */
export function discard(isSpent: (event: Event) => boolean): void {
  events = events.filter((event) => !isSpent(event));
}

export function isAwaited(): boolean {
  return waits.length > 0;
}

/** The federate's canonical state, if its only wait was lent the model's. */
export function canonicalState(approximate: boolean): Uint8Array | undefined {
  const loan = waits.length === 1 ? waits[0].loan : undefined;
  if (!loan) return undefined;
  const whole = [caller(loan.place), events, loan.state];
  return new TextEncoder().encode(formOf(whole, approximate) + known.all().join());
}
