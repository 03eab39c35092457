// Acts about what JavaScript itself offers.

import { record } from "wasmfed";
import { expectEqual } from "./expect.js";

/** @import { Federate } from "wasmfed" */

const drawnAtTheTop = await Promise.resolve(Math.random());

/** @param {Federate} federate */
export async function globals(federate) {
  record("top", drawnAtTheTop);
  record("random", Math.random());
  record("crypto", crypto.getRandomValues(new Uint32Array(1))[0]);
  await federate.advanceTo(1.5);
  console.log(new Date().toISOString());
  console.error("%s has %d%%:", "tank", 40, { full: false });
  console.log(new RangeError("shown"));
}

/** @param {Federate} federate */
export async function tasks(federate) {
  const decided = federate.decide("wind", ["calm"]).then((wind) => `${wind} at ${federate.time}`);
  const [, wind] = await Promise.all([federate.advanceTo(1), decided]);
  console.log(wind);
}

/** The build rewrites every kind of `async` function, and none may notice. */
export async function asynchrony() {
  class Base {
    async value() {
      return 1;
    }
  }
  class Derived extends Base {
    async = 2;
    field = async () => this.async;
    static async ["async"]() {
      return arguments.length;
    }
    /** @override */
    async value() {
      return (await super.value()) + (await this.#hidden());
    }
    async #hidden() {
      return this.async;
    }
    async *each() {
      yield await this.value();
    }
  }
  const literal = {
    async method() {
      return this.own;
    },
    own: 4,
  };
  const curried = async () => async () => ({ five: 5 });
  const failing = async () => {
    throw new Error("handled");
  };
  const handledLater = failing();
  await null;

  const derived = new Derived();
  const results = [
    Derived.async(),
    derived.field(),
    (await derived.each().next()).value,
    literal.method(),
    (await curried())(),
    handledLater.catch((error) => error.message),
    Promise.allSettled([failing()]).then(([{ status }]) => status),
    Promise.any([failing(), 6]).finally(() => {}),
    derived.each().next() instanceof Promise,
  ];
  expectEqual(await Promise.all(results), [
    0,
    2,
    3,
    4,
    { five: 5 },
    "handled",
    "rejected",
    6,
    true,
  ]);
  record("results", results.length);
}
