// A message's timestamp and tag.

import type * as rti from "./rti.js";
import { show, toBytes } from "./show.js";

/** A timestamp, or these. Without a time, a message travels in receive order. */
export type Stamp =
  | rti.LogicalTime
  | {
      time?: rti.LogicalTime;
      /** Text travels as UTF-8. */
      tag?: string | Uint8Array;
      /** Sent in timestamp order, the message gets a handle for `rti.retract`. */
      retractable?: boolean;
    };

export const NO_TAG = new Uint8Array();

/** The last two arguments of a service that sends. */
export function unpack(stamp: Stamp = {}): [tag: Uint8Array, time: rti.Timestamp] {
  if (typeof stamp === "number") return [NO_TAG, { tag: "at", val: stamp }];
  if (typeof stamp !== "object" || stamp === null || stamp instanceof Promise) {
    throw new TypeError(`a timestamp must be a number, but is ${show(stamp)}`);
  }
  const { time, tag = NO_TAG, retractable } = stamp;
  const bytes = toBytes(tag, "a tag");
  if (time !== undefined) return [bytes, { tag: retractable ? "retractable" : "at", val: time }];
  if (retractable) throw new TypeError("a retractable message needs a `time`");
  return [bytes, { tag: "untimed" }];
}
