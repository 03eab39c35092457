// Numbers, booleans and enumerations.

import { type Codec, codec, lazy, unfit } from "./codec.js";

type Small = "Int8" | "Uint8" | "Int16" | "Uint16" | "Int32" | "Uint32" | "Float32" | "Float64";

/** The codec of any whole number. */
export type Integer = Codec<number> | Codec<bigint>;

function small(type: Small, size: number, littleEndian: boolean): Codec<number> {
  const [get, set] = [`get${type}`, `set${type}`] as const;
  const isFloat = type.startsWith("Float");
  const least = type.startsWith("Int") ? -(2 ** (8 * size - 1)) : 0;
  const most = least + 2 ** (8 * size) - 1;
  const expected = isFloat ? "a number" : `a whole number from ${least} to ${most}`;
  const fits = (value: number) =>
    isFloat
      ? typeof value === "number"
      : Number.isInteger(value) && least <= value && value <= most;
  return codec({
    alignment: size,
    write(out, value) {
      if (!fits(value)) throw unfit(expected, value);
      const start = out.reserve(size);
      out.view[set](start, value, littleEndian);
    },
    read: (input) => input.view[get](input.take(size), littleEndian),
    defaults: () => 0,
  });
}

function big(type: "BigInt64" | "BigUint64", littleEndian: boolean): Codec<bigint> {
  const least = type === "BigInt64" ? -(2n ** 63n) : 0n;
  const most = least + 2n ** 64n - 1n;
  return codec({
    alignment: 8,
    write(out, value) {
      const isWhole = typeof value === "bigint" || Number.isSafeInteger(value);
      if (!isWhole || value < least || value > most) {
        throw unfit(`a bigint from ${least} to ${most}`, value);
      }
      const start = out.reserve(8);
      out.view.setBigUint64(start, BigInt(value), littleEndian);
    },
    read: (input) => input.view[`get${type}`](input.take(8), littleEndian),
    defaults: () => 0n,
  });
}

export const int8 = small("Int8", 1, false);
export const uint8 = small("Uint8", 1, false);
export const int16BE = small("Int16", 2, false);
export const int16LE = small("Int16", 2, true);
export const uint16BE = small("Uint16", 2, false);
export const uint16LE = small("Uint16", 2, true);
export const int32BE = small("Int32", 4, false);
export const int32LE = small("Int32", 4, true);
export const uint32BE = small("Uint32", 4, false);
export const uint32LE = small("Uint32", 4, true);
export const int64BE = big("BigInt64", false);
export const int64LE = big("BigInt64", true);
export const uint64BE = big("BigUint64", false);
export const uint64LE = big("BigUint64", true);
export const float32BE = small("Float32", 4, false);
export const float32LE = small("Float32", 4, true);
export const float64BE = small("Float64", 8, false);
export const float64LE = small("Float64", 8, true);

/** 0 or 1 in an integer: `HLAboolean` in `int32BE`, and `RPRboolean` in `uint8`. */
export function boolean(representation: Integer): Codec<boolean> {
  const integer: Codec<number | bigint> = representation;
  return codec({
    alignment: integer.alignment,
    write(out, value) {
      if (typeof value !== "boolean") throw unfit("true or false", value);
      integer.write(out, Number(value));
    },
    read(input) {
      const number = integer.read(input);
      if (number < 0 || number > 1) throw input.unknownEnumerator(number);
      return Boolean(number);
    },
    defaults: () => false,
  });
}

/** An enumeration, whose values are its enumerators' names. Of two for one number, the first is read. */
export function enumeration<T extends string>(
  representation: Integer,
  // With `T` for `string`, tsc gives up on an enumeration of a thousand names.
  enumerators: () => [name: string, number: number | bigint][],
): Codec<T> {
  const integer: Codec<number | bigint> = representation;
  const numbers = lazy(() => new Map(enumerators()));
  const names = lazy(
    () =>
      new Map(
        enumerators()
          .reverse()
          .map(([name, number]) => [number, name]),
      ),
  );
  return codec<T>({
    alignment: integer.alignment,
    write(out, name) {
      const number = numbers().get(name);
      if (number === undefined) throw unfit(oneOf(numbers().keys()), name);
      integer.write(out, number);
    },
    read(input) {
      const number = integer.read(input);
      const name = names().get(number);
      if (name === undefined) throw input.unknownEnumerator(number);
      return name as T;
    },
    defaults: () => enumerators()[0][0] as T,
  });
}

/** The first few of some names, for a message. */
export function oneOf(names: Iterable<string>): string {
  const quoted = Array.from(names, (name) => JSON.stringify(name));
  return `one of ${quoted.slice(0, 8).join(", ")}${quoted.length > 8 ? " and others" : ""}`;
}
