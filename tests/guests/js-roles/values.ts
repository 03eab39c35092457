// Acts about values: their encodings, parameters and random numbers.

import { Sample } from "fom";
import {
  DecodingError,
  EncodingError,
  optionalParameter,
  parameter,
  Random,
  record,
} from "wasmfed";
import lists from "../../vectors/vectors.json" with { type: "json" };
import { expectEqual, thrown } from "./expect.js";

function bytesOf(hex: string): Uint8Array {
  return Uint8Array.from(hex.match(/\w\w/g) ?? [], (byte) => parseInt(byte, 16));
}

/** The SDK's value for one of the vectors. */
function valueOf(json: unknown): unknown {
  if (typeof json !== "object") return json;
  if (Array.isArray(json)) return json.map(valueOf);
  const { big, hex, name, fields, unknown, ...variant } = json as Record<string, never>;
  if (big !== undefined) return BigInt(big);
  if (hex !== undefined) return bytesOf(hex);
  if (name !== undefined) return name;
  if (unknown !== undefined) return { case: "Unknown", discriminant: unknown };
  if (fields !== undefined) {
    return Object.fromEntries(Object.entries(fields).map(([key, value]) => [key, valueOf(value)]));
  }
  return "value" in variant
    ? { case: variant.case, value: valueOf(variant.value) }
    : { case: variant.case };
}

export function vectors() {
  const defaults: Record<string, unknown> = Sample.defaults();
  const encode = (field: string, value: unknown) => Sample.encode({ [field]: value })[0];
  const decode = (field: string, hex: string) => {
    const { handle } = encode(field, defaults[field]);
    return Object.values(Sample.decode([{ handle, value: bytesOf(hex) }]))[0];
  };
  for (const { parameter, value, bytes } of lists.exact) {
    expectEqual(encode(parameter, valueOf(value)).value, bytesOf(bytes));
  }
  for (const { parameter, value, bytes } of [...lists.exact, ...lists.tolerated]) {
    expectEqual(decode(parameter, bytes), valueOf(value));
  }
  for (const { parameter, bytes, error } of lists.malformed) {
    expectEqual(
      [parameter, thrown(DecodingError, () => decode(parameter, bytes)).kind],
      [parameter, error],
    );
  }
  for (const { parameter, value } of lists.unencodable) {
    thrown(EncodingError, () => encode(parameter, valueOf(value)));
  }
  record("vectors", Object.values(lists).flat().length);
}

export function unfit() {
  const wrong = [
    { octet: 256 },
    { int32be: 1.5 },
    { float64be: "1" },
    { int64be: 2 ** 60 },
    { colour: "Mauve" },
    { triple: [1, 2] },
    { rising: { octet: 1, real: 2 } },
    { choice: { case: "Number" } },
    { opaque: [1] },
    { wide: "\ud834" },
    { octett: 1 },
  ];
  for (const values of wrong) {
    console.log(thrown(Error, () => Sample.encode(values as never)).message);
  }
}

export function parameters() {
  console.log(parameter("whole"), parameter("real"), parameter("flag", "boolean"));
  console.log(parameter("huge", "bigint"), optionalParameter("unset"));
  console.log(thrown(TypeError, () => parameter("unset")).message);
  console.log(thrown(TypeError, () => parameter("act")).message);
  console.log(thrown(TypeError, () => parameter("real", "integer")).message);
  console.log(thrown(TypeError, () => parameter("huge", "integer")).message);
}

/** Fails unless each distribution has its mean and its variance. */
export function distributions() {
  const [count, random] = [3000, Random.keyed(1, 2n)];
  const cases: [mean: number, variance: number, draw: () => number][] = [
    [4.5, 8.25, () => random.below(10)],
    [0.2, 0.16, () => Number(random.chance(0.2))],
    [5, 3, () => random.uniform(2, 8)],
    [3, 9, () => random.exponential(3)],
    [-1, 4, () => random.normal(-1, 2)],
    [1.1331, 0.3647, () => random.logNormal(0, 0.5)],
    [3, 21 / 18, () => random.triangular(1, 2, 6)],
    [2.6587, 1.9314, () => random.weibull(2, 3)],
    [1, 2, () => random.gamma(0.5, 2)],
    [2.5, 2.5, () => random.poisson(2.5)],
    [0.5, 1 / 12, Math.random],
  ];
  for (const [mean, variance, draw] of cases) {
    const sample = Array.from({ length: count }, draw);
    const average = (of: (value: number) => number) =>
      sample.reduce((sum, value) => sum + of(value), 0) / count;
    const [found, spread] = [average((value) => value), average((value) => (value - mean) ** 2)];
    if (
      Math.abs(found - mean) > 4 * Math.sqrt(variance / count) ||
      Math.abs(spread / variance - 1) > 0.25
    ) {
      throw new Error(`${draw} has the mean ${found} and the variance ${spread}`);
    }
  }
  expectEqual(Random.keyed(1, 2).bits(), Random.keyed(1n, 2n).bits());
  record("distributions", cases.length);
}
