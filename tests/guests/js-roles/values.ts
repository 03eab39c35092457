// Acts about values: their encodings, parameters and random numbers.

import { Sample } from "fom";
import {
  DecodingError,
  EncodingError,
  type Federate,
  FileError,
  files,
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

/** Prints the sum of each distribution's first 1000 draws from one state. */
export function draws() {
  const distributions: ((random: Random) => number)[] = [
    (random) => random.below(10),
    (random) => Number(random.chance(0.2)),
    (random) => random.uniform(2, 8),
    (random) => random.exponential(3),
    (random) => random.normal(-1, 2),
    (random) => random.logNormal(0, 0.5),
    (random) => random.triangular(1, 2, 6),
    (random) => random.weibull(2, 3),
    (random) => random.gamma(3, 2),
    (random) => random.gamma(0.5, 2),
    (random) => random.poisson(2.5),
    (random) => random.poisson(1e6),
  ];
  for (const draw of distributions) {
    const random: Random = Reflect.construct(Random, [1n]);
    const sum = Array.from({ length: 1000 }, () => draw(random)).reduce((sum, one) => sum + one);
    console.log(Number(sum.toPrecision(12)));
  }
  expectEqual(Random.keyed(1, 2).bits(), Random.keyed(1n, 2n).bits());
}

export async function data(federate: Federate) {
  console.log(
    files.list("data").join(),
    files.exists("data/old.txt"),
    files.exists("data/new.txt"),
  );
  console.log(
    JSON.stringify([files.readText("./data/ports.csv"), files.readText("/data/old.txt")]),
  );
  console.log(thrown(FileError, () => files.readText("federation.toml")).message);
  console.log(thrown(FileError, () => files.write("data/ports.csv", "")).message);
  console.log(thrown(FileError, () => files.readBytes("data")).message);

  const large = new Uint8Array(3 << 20).fill(7, -1);
  files.write("large", large);
  expectEqual(
    [files.readBytes("large").indexOf(7), files.readBytes("large").length],
    [large.length - 1, large.length],
  );
  files.write("large", "");
  expectEqual(files.readText("large"), "");

  files.write("plans/first/course.txt", "course ");
  files.append("plans/first/course.txt", await federate.decide("course", ["north", "east"]));
}
