// Callbacks, and their reading in terms of the FOM's classes.

import { exact } from "./canonical.js";
import type { Class } from "./class.js";
import type { InteractionClass } from "./interaction.js";
import { type Known, subjectOf } from "./known.js";
import { type Instance, type ObjectClass, view } from "./object.js";
import type * as rti from "./rti.js";

/**
 * One callback. The typed questions answer for a class and its subclasses, and with `undefined`
 * for anything else.
 */
export class Event {
  /** The callback as the RTI gave it. */
  readonly callback: rti.Callback;
  readonly #subject: Known | undefined;

  /** Events come from the federate's waits. They must be made from all callbacks, in order. */
  constructor(callback: rti.Callback) {
    this.callback = callback;
    this.#subject = subjectOf(callback);
  }

  /**
   * The instance that the callback is about: one that is discovered, updated, removed or asked for,
   * or whose scope or ownership changes.
   */
  object<Values>(objectClass: ObjectClass<Values>): Instance<Values> | undefined {
    return this.#subject && view(this.#subject, objectClass);
  }

  /** The instance that has become known. */
  discovery<Values>(objectClass: ObjectClass<Values>): Instance<Values> | undefined {
    return this.callback.tag === "discover-object-instance" ? this.object(objectClass) : undefined;
  }

  /** The instance that was deleted. */
  removal<Values>(objectClass: ObjectClass<Values>): Instance<Values> | undefined {
    return this.callback.tag === "remove-object-instance" ? this.object(objectClass) : undefined;
  }

  /** New values of an instance's attributes. `object` says of which. */
  reflection<Values>(objectClass: ObjectClass<Values>): Message<Values> | undefined {
    const { tag, val } = this.callback;
    if (tag !== "reflect-attribute-values" || !this.object(objectClass)) return undefined;
    return new Message(objectClass, val);
  }

  /** An interaction, directed or not. */
  interaction<Values>(interactionClass: InteractionClass<Values>): Message<Values> | undefined {
    const { tag, val } = this.callback;
    if (tag !== "receive-interaction" || !interactionClass.includes(val.interactionClass)) {
      return undefined;
    }
    return new Message(interactionClass, val);
  }

  toCanonical(): unknown {
    return exact([this.callback, this.#subject?.objectClass]);
  }
}

/** A received update or interaction. Its values are decoded when they are asked for. */
export class Message<Values> {
  readonly #class: Class<Values>;
  readonly #received: rti.Reflection | rti.Interaction;

  /** Messages come from events. */
  constructor(ofClass: Class<Values>, received: rti.Reflection | rti.Interaction) {
    this.#class = ofClass;
    this.#received = received;
  }

  /** All the values of the class. It is an error if the message lacks one. */
  values(): Values {
    return this.#class.complete(this.partial());
  }

  /** The values that the message has, as for `Object.assign(state, message.partial())`. */
  partial(): Partial<Values> {
    return this.#class.decode(this.#received.values);
  }

  /** The sender's tag. */
  get tag(): Uint8Array {
    return new Uint8Array(this.#received.tag);
  }

  /** The sender, the timestamp, the order and the retraction handle. */
  get envelope(): rti.Envelope {
    return this.#received.envelope;
  }

  /** The instance at which an interaction was directed, if any. */
  get target(): rti.ObjectInstanceHandle | undefined {
    return "target" in this.#received ? this.#received.target : undefined;
  }

  toCanonical(): unknown {
    return exact([this.#class, this.#received]);
  }
}
