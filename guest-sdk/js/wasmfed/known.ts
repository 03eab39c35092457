// The class of each known object instance.
//
// The RTI cannot be asked: an instance that is removed later in a batch is already unknown to it
// when the model reads that instance's last update.

import { HlaError } from "./host.js";
import * as rti from "./rti.js";

/** What the federate knows of an instance. */
export interface Known {
  readonly handle: rti.ObjectInstanceHandle;
  readonly objectClass: rti.ObjectClassHandle;
  /** The one `Instance` for each class as which the model has seen it. */
  readonly views: Map<object, object>;
}

const instances = new Map<rti.ObjectInstanceHandle, Known>();

export function remember(handle: bigint, objectClass: number): Known {
  const known = { handle, objectClass, views: new Map() };
  instances.set(handle, known);
  return known;
}

export function forget(handle: bigint): Known | undefined {
  const known = instances.get(handle);
  instances.delete(handle);
  return known;
}

/** Asks the RTI about an instance that was registered through the untyped services. */
export function find(handle: bigint): Known {
  return instances.get(handle) ?? remember(handle, rti.getKnownObjectClassHandle(handle));
}

/** Every known instance and its class, in an order that does not depend on the past. */
export function all(): [bigint, number][] {
  const known = [...instances.values()].sort((one, other) => (one.handle < other.handle ? -1 : 1));
  return known.map(({ handle, objectClass }) => [handle, objectClass]);
}

/** Takes note of a callback, and returns the instance that it is about. */
export function subjectOf(callback: rti.Callback): Known | undefined {
  const about = callback.val;
  if (callback.tag === "discover-object-instance") {
    return remember(callback.val.object, callback.val.objectClass);
  }
  if (typeof about !== "object" || !("object" in about)) return undefined;
  if (callback.tag === "remove-object-instance") return forget(about.object);
  try {
    return find(about.object);
  } catch (error) {
    if (error instanceof HlaError) return undefined;
    throw error;
  }
}
