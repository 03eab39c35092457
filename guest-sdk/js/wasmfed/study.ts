// What the analyst gives a federate and gets from it: parameters and metrics.

import * as rti from "./rti.js";
import { show } from "./show.js";

/** The types as which a parameter can be read. */
export interface ParameterTypes {
  number: number;
  /** A whole number that a `number` holds exactly. */
  integer: number;
  bigint: bigint;
  boolean: boolean;
  string: string;
}

type Value = rti.ParameterValue["val"];

const isWhole = (value: Value) => typeof value === "bigint" || Number.isInteger(value);

/** What each type is called, and the conversion that gives `undefined` for what does not fit. */
const READERS: Record<keyof ParameterTypes, [string, (value: Value) => Value | undefined]> = {
  number: [
    "a number",
    (value) => (isWhole(value) || typeof value === "number" ? Number(value) : undefined),
  ],
  integer: [
    "a whole number below 2^53",
    (value) => (isWhole(value) && Number.isSafeInteger(Number(value)) ? Number(value) : undefined),
  ],
  bigint: ["a whole number", (value) => (isWhole(value) ? BigInt(value) : undefined)],
  boolean: ["true or false", (value) => (typeof value === "boolean" ? value : undefined)],
  string: ["text", (value) => (typeof value === "string" ? value : undefined)],
};

function read(name: string, type: keyof ParameterTypes, mayBeUnset: boolean): Value | undefined {
  if (!Object.hasOwn(READERS, type)) {
    throw new TypeError(`a parameter's type is one of ${Object.keys(READERS).join(", ")}`);
  }
  const [expected, convert] = READERS[type];
  const found = rti.getParameter(name);
  if (!found && mayBeUnset) return undefined;
  const value = found && convert(found.val);
  if (value !== undefined) return value;
  const shown = !found ? "not set" : found.tag === "text" ? show(found.val) : found.val;
  throw new TypeError(`parameter \`${name}\` must be ${expected}, but is ${shown}`);
}

/**
 * A parameter's present value, which is a number unless `type` says otherwise. Read it at each
 * use: a study may change it during the run.
 */
export function parameter<Type extends keyof ParameterTypes = "number">(
  name: string,
  type?: Type,
): ParameterTypes[NoInfer<Type>] {
  return read(name, type ?? "number", false) as ParameterTypes[Type];
}

/** Like `parameter`, for one that may be unset. */
export function optionalParameter<Type extends keyof ParameterTypes = "number">(
  name: string,
  type?: Type,
): ParameterTypes[NoInfer<Type>] | undefined {
  return read(name, type ?? "number", true) as ParameterTypes[Type] | undefined;
}

/** Records a finite value at the federate's logical time. The last one is the final value. */
export function record(metric: string, value: number | bigint | boolean): void {
  if (typeof value !== "number" && typeof value !== "bigint" && typeof value !== "boolean") {
    throw new TypeError(`metric \`${metric}\` must be a number, but is ${show(value)}`);
  }
  rti.recordMetric(metric, Number(value));
}
