// Acts about canonical state.

import { exact, type Federate, formOf, Random, record, rounded, unordered } from "wasmfed";
import { expectEqual, thrown } from "./expect.js";

const DAYS = 300;

/** A tank that forgets its first level, unless `describe` keeps something of it. */
function tank(describe?: (level: number, first: number) => unknown) {
  return async (federate: Federate) => {
    const first = await federate.decide("level", [1, 2, 3]);
    let level: number = first;
    while (federate.time < DAYS) {
      const waits = describe ? federate.withState(describe(level, first)) : federate;
      await waits.advanceTo(federate.time + 1);
      level = Math.floor(level / 2) + (federate.time % 3);
      record("level", level);
    }
  };
}

export const converging = tank((level) => ({ level }));
export const remembering = tank((level, first) => ({ level, first }));
export const nearly = tank((level, first) => ({ level, trace: rounded(first / 100, 1) }));
export const silent = tank();

class Open {
  level = 1;
  #twice() {
    return 2 * this.level;
  }
  get double() {
    return this.#twice();
  }
}

class Closed {
  #level = 1;
  get level() {
    return this.#level;
  }
}

class Told extends Closed {
  toCanonical() {
    return this.level;
  }
}

export function forms() {
  const ring: unknown[] = [];
  ring.push(ring);
  const shared = {};
  const distinct = () => [
    ...[0, -0, 0n, "0", false, null, undefined, NaN, Infinity, [], {}, [[]], [0], ["0"], ring],
    ...[
      [1, 2],
      [12],
      ["a", "b"],
      ['a","b'],
      { a: 1, b: 2 },
      { b: 2, a: 1 },
      [shared, shared],
      [{}, {}],
    ],
    ...[
      new Set([1, 2]),
      new Set([2, 1]),
      new Map([[1, 2]]),
      new Map([[2, 1]]),
      new Date(1),
      new Date(2),
    ],
    ...[Uint8Array.of(1), Uint8Array.of(2), Float64Array.of(1), Float64Array.of(1.5), { level: 1 }],
    ...[new Open(), new Told(), Random.keyed(1, 1), Random.keyed(1, 2)],
  ];
  const forms = distinct().map((value) => formOf(value));
  expectEqual(new Set(forms).size, forms.length);
  expectEqual(
    distinct().map((value) => formOf(value)),
    forms,
  );

  const alike = (one: unknown, other: unknown) =>
    [false, true].map(
      (isApproximate) => formOf(one, isApproximate) === formOf(other, isApproximate),
    );
  expectEqual(alike(unordered([{ a: 1 }, [2]]), unordered([[2], { a: 1 }])), [true, true]);
  expectEqual(alike(rounded({ at: [-0.01] }, 0.1), rounded({ at: [0.02] }, 0.1)), [false, true]);
  expectEqual(alike(rounded([exact(0.01)], 1), rounded([exact(0.02)], 1)), [false, false]);
  expectEqual(alike(rounded(new Map([[1, 0]]), 9), rounded(new Map([[2, 0]]), 9)), [false, false]);

  class Heir extends Closed {}
  for (const hidden of [
    () => 1,
    new Closed(),
    new Heir(),
    new WeakMap(),
    [].values(),
    Promise.resolve(),
  ]) {
    thrown(TypeError, () => formOf({ hidden }));
  }
  record("forms", forms.length);
}
