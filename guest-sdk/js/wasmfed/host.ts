// The way to the host: the engine's bindings, with refusals turned into errors.

import type { Callback, Exception, ExceptionKind } from "./rti.js";

/** What the engine's loader gives the program. */
export interface Host {
  /** Every imported function, by its name in camel case. */
  services: Record<string, (...parameters: never[]) => unknown>;
  /** The program puts its exports here. */
  reactor?: {
    step(callbacks: Callback[]): Promise<void>;
    canonicalState(approximate: boolean): Uint8Array | undefined;
  };
}

declare const __host: Host;
export const host = __host;

/** A call that the RTI refused. It has changed nothing. */
export class HlaError extends Error {
  override readonly name = "HlaError";
  /** The standard's name for the exception, such as `"attribute-not-owned"`. */
  readonly kind: ExceptionKind;

  constructor({ kind, message }: Exception) {
    super(`${message} (${kind})`);
    this.kind = kind;
  }
}

/** The error case of a `result`, which the bindings throw within an error of their own. */
export function payloadOf<T>(error: unknown): T {
  const { payload, message } = error as { payload?: T; message: string };
  // Anything else is about an argument, and comes from the bindings' realm.
  if (payload === undefined) throw new TypeError(message);
  return payload;
}

/** A function of the contract. */
export function service<Call extends (...parameters: never[]) => unknown>(name: string): Call {
  const call = host.services[name];
  return ((...parameters) => {
    try {
      return call(...parameters);
    } catch (error) {
      throw new HlaError(payloadOf(error));
    }
  }) as Call;
}
