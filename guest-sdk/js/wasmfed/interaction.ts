// Interactions: declaring and sending them, to all, within regions or at one object.

import { Class, type Member } from "./class.js";
import type { Instance, ObjectClass } from "./object.js";
import { handlesOf, type Region } from "./region.js";
import * as rti from "./rti.js";
import { type Stamp, unpack } from "./stamp.js";

/** A send returns a handle only if its stamp is retractable. */
type Sent = rti.RetractionHandle | undefined;

/** An interaction class. `Values` holds its parameters, inherited ones too. */
export class InteractionClass<Values> extends Class<Values> {
  /** Only the generated module `fom` makes one. */
  constructor(name: string, parameters: () => Member[]) {
    super(name, parameters, {
      classHandle: rti.getInteractionClassHandle,
      className: rti.getInteractionClassName,
      memberHandle: rti.getParameterHandle,
    });
  }

  /** Declares that the federate sends this class. */
  publish(): void {
    rti.publishInteractionClass(this.handle);
  }

  /** Subscribes to this class and its subclasses. */
  subscribe(): void {
    rti.subscribeInteractionClass(this.handle, false);
  }

  /** Subscribes to what is sent within these regions, or without any. */
  subscribeIn(regions: readonly Region[]): void {
    rti.subscribeInteractionClassWithRegions(this.handle, handlesOf(regions), false);
  }

  /** Declares that the federate directs this class at instances of `target`. */
  publishDirected<Target>(target: ObjectClass<Target>): void {
    rti.publishObjectClassDirectedInteractions(target.handle, [this.handle]);
  }

  /** Subscribes to what is directed at instances of `target` of which it owns an attribute. */
  subscribeDirected<Target>(target: ObjectClass<Target>): void {
    rti.subscribeObjectClassDirectedInteractions(target.handle, [this.handle], false);
  }

  /** Sends it to all subscribers. */
  send(values: Values, stamp?: Stamp): Sent {
    return rti.sendInteraction(this.handle, this.#encodeAll(values), ...unpack(stamp));
  }

  /** Sends only some of its parameters. */
  sendOnly(values: Partial<Values>, stamp?: Stamp): Sent {
    return rti.sendInteraction(this.handle, this.encode(values), ...unpack(stamp));
  }

  /** Sends it to the subscribers whose regions overlap one of these. */
  sendIn(regions: readonly Region[], values: Values, stamp?: Stamp): Sent {
    const [encoded, within] = [this.#encodeAll(values), handlesOf(regions)];
    return rti.sendInteractionWithRegions(this.handle, encoded, within, ...unpack(stamp));
  }

  /** Directs it at an instance. */
  sendTo<Target>(target: Instance<Target>, values: Values, stamp?: Stamp): Sent {
    const encoded = this.#encodeAll(values);
    return rti.sendDirectedInteraction(this.handle, target.handle, encoded, ...unpack(stamp));
  }

  #encodeAll(values: Values): rti.HandleValue[] {
    // A misspelt name is reported before the one that it leaves out.
    const encoded = this.encode(values);
    this.complete(values);
    return encoded;
  }
}
