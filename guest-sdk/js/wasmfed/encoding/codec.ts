// What every datatype can do.

import { show } from "../show.js";
import { EncodingError, Reader, Writer } from "./bytes.js";

/** How a datatype is written and read. Both start at a position that is already aligned. */
export interface Layout<T> {
  /** The octet boundary value: an encoding starts at a multiple of it. */
  alignment: number;
  write(out: Writer, value: T): void;
  /** `length` is given to a lengthless array that earlier fields of its record count. */
  read(input: Reader, length?: number): T;
  defaults(length?: number): T;
}

/** A datatype: one way to encode values of the type `T`. */
export interface Codec<T> extends Layout<T> {
  /** The bytes of a value, as for a tag. Throws an `EncodingError` if it does not fit. */
  encode(value: T): Uint8Array;
  /** The value of some bytes. Throws a `DecodingError` if they are not exactly one. */
  decode(bytes: Uint8Array): T;
  /** A new value of zeros, empty arrays and first enumerators. */
  defaults(length?: number): T;
}

export function codec<T>(layout: Layout<T>): Codec<T> {
  return {
    ...layout,
    encode(value) {
      const out = new Writer();
      layout.write(out, value);
      return out.finish();
    },
    decode(bytes) {
      const input = new Reader(bytes);
      const value = layout.read(input);
      input.finish(layout.alignment);
      return value;
    },
  };
}

/** Pads, and then writes. */
export function put<T>(out: Writer, layout: Layout<T>, value: T): void {
  out.align(layout.alignment);
  layout.write(out, value);
}

export function unfit(expected: string, found: unknown): EncodingError {
  return new EncodingError(`expected ${expected}, but found ${show(found)}`);
}

/** Says in a caught error where it happened. */
export function within(place: string, error: unknown): unknown {
  if (error instanceof Error) error.message = `${place}: ${error.message}`;
  return error;
}

/** Runs `make` once, when its result is first needed. Datatypes can thus refer to each other. */
export function lazy<T>(make: () => T): () => T {
  let made: T | undefined;
  return () => (made ??= make());
}
