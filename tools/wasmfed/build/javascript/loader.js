// The only JavaScript in a bare engine. It keeps a slot, into which a build writes a program, and
// runs that program from the first step on.
//
// engine.js puts the definitions of CAPACITY and SERVICES in front of this file.

/* global CAPACITY, SERVICES */

// The build finds the slot by these bytes, and puts the program's length and text in their place.
const slot = new Uint8Array(CAPACITY).fill(0xff, 1).fill(0xfe, 0, 1);

/** @type {import("../../../../guest-sdk/js/wasmfed/host.js").Host} */
const host = { services: SERVICES, reactor: undefined };

export const reactor = {
  /** @param {import("../../../../guest-sdk/js/wasmfed/rti.js").Callback[]} callbacks */
  step(callbacks) {
    if (!host.reactor) {
      const length = new DataView(slot.buffer).getUint32(0, true);
      const program = new TextDecoder().decode(slot.subarray(4, 4 + length));
      globalThis.eval(program)(host);
    }
    return host.reactor?.step(callbacks);
  },

  /** @param {boolean} approximate */
  canonicalState: (approximate) => host.reactor?.canonicalState(approximate),
};
