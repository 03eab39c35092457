// Fits the engine's globals to a federate, which has logical time, a seed and no network.

import * as rti from "../rti.js";
import { NativePromise } from "./promises.js";
import { describe } from "./stack.js";

const engineTimeout = setTimeout;

/** Calls `last` once every promise job has run. The engine ends a step when the result settles. */
export function afterPromiseJobs(last: () => void): Promise<void> {
  return new NativePromise((resolve) => engineTimeout(() => resolve(last()), 0));
}

export function adaptGlobals(): void {
  // The engine's own generator would be state that no canonical form shows.
  Math.random = () => Number(rti.random() >> 11n) / 2 ** 53;

  const noTimers = "a federate has only logical time; use `await federate.advanceTo(time)`";
  Object.assign(globalThis, {
    setTimeout: refuse("setTimeout", noTimers),
    setInterval: refuse("setInterval", noTimers),
    fetch: refuse("fetch", "a federate has no network"),
    queueMicrotask: (job: () => void) => void Promise.resolve().then(job),
  });

  for (const level of ["log", "info", "debug", "warn", "error"] as const) {
    const print = console[level].bind(console);
    console[level] = (...values) => print(...formatted(values));
  }
  console.assert = (holds, ...values) => holds || console.error("Assertion failed:", ...values);
  console.trace = (...values) =>
    console.error(Object.assign(new Error(values.join(" ")), { name: "Trace" }));
}

function refuse(name: string, reason: string): () => never {
  return () => {
    throw new Error(`there is no ${name}: ${reason}`);
  };
}

/** The engine's console knows no format specifiers, and shows an error without its stack. */
function formatted(values: unknown[]): unknown[] {
  const rest = values.map((value) => (value instanceof Error ? describe(value) : value));
  if (typeof values[0] !== "string" || values.length === 1) return rest;
  const format = String(rest.shift()).replace(/%[sdif%]/g, (specifier) => {
    if (specifier === "%%") return "%";
    if (rest.length === 0) return specifier;
    const value = rest.shift();
    if (specifier === "%s" || typeof value === "bigint") return String(value);
    return String(specifier === "%i" ? Math.trunc(Number(value)) : Number(value));
  });
  return [format, ...rest];
}
