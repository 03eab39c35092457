// Arrays, bytes and strings.

import { isBytes } from "../show.js";
import { EncodingError, type Reader, type Writer } from "./bytes.js";
import { type Codec, codec, put, unfit } from "./codec.js";

function putEach<T>(out: Writer, element: Codec<T>, elements: T[]): void {
  for (const value of elements) put(out, element, value);
}

/** Reads `count` elements, or without it as many as there are bytes for. */
function getEach<T>(input: Reader, element: Codec<T>, count?: number): T[] {
  const elements = [];
  while (count === undefined ? input.offset < input.end : elements.length < count) {
    elements.push(input.part(element));
  }
  return elements;
}

/** A typed array will do as well. */
function asArray<T>(value: T[]): T[] {
  if (Array.isArray(value) || ArrayBuffer.isView(value)) return value;
  throw unfit("an array", value);
}

function asBytes(value: Uint8Array): Uint8Array {
  if (isBytes(value)) return value;
  throw unfit("a Uint8Array", value);
}

function asText(value: string): string {
  if (typeof value !== "string") throw unfit("a string", value);
  if (!value.isWellFormed()) throw new EncodingError("a string holds half of a surrogate pair");
  return value;
}

/** `HLAfixedArray`. */
export function fixedArray<T>(element: Codec<T>, length: number): Codec<T[]> {
  return codec<T[]>({
    alignment: element.alignment,
    write(out, elements) {
      if (asArray(elements).length !== length) throw unfit(`${length} elements`, elements.length);
      putEach(out, element, elements);
    },
    read: (input) => getEach(input, element, length),
    defaults: () => Array.from({ length }, () => element.defaults()),
  });
}

/** `HLAvariableArray`. */
export function variableArray<T>(element: Codec<T>): Codec<T[]> {
  return codec<T[]>({
    alignment: Math.max(4, element.alignment),
    write(out, elements) {
      out.putLength(asArray(elements).length);
      putEach(out, element, elements);
    },
    read: (input) => getEach(input, element, input.getLength()),
    defaults: () => [],
  });
}

/** `RPRlengthlessArray`. It runs to the end of the data, unless its record counts it. */
export function lengthlessArray<T>(element: Codec<T>): Codec<T[]> {
  return codec<T[]>({
    alignment: element.alignment,
    write: (out, elements) => putEach(out, element, asArray(elements)),
    read: (input, length) => getEach(input, element, length),
    defaults: (length = 0) => Array.from({ length }, () => element.defaults()),
  });
}

/** `HLAopaqueData`. */
export const opaqueData = codec<Uint8Array>({
  alignment: 4,
  write(out, bytes) {
    out.putLength(asBytes(bytes).length);
    out.putBytes(bytes);
  },
  read: (input) => input.getBytes(input.getLength()),
  defaults: () => new Uint8Array(),
});

/** The bytes as they travel, for a value whose datatype is not known. */
export const raw = codec<Uint8Array>({
  alignment: 1,
  write: (out, bytes) => out.putBytes(asBytes(bytes)),
  read: (input, length = input.end - input.offset) => input.getBytes(length),
  defaults: (length = 0) => new Uint8Array(length),
});

const encoder = new TextEncoder();
const decoder = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });

/** So that nothing is lost, bytes that are not UTF-8 are read as Latin-1. */
function narrowText(bytes: Uint8Array): string {
  try {
    return decoder.decode(bytes);
  } catch {
    return Array.from(bytes, (byte) => String.fromCharCode(byte)).join("");
  }
}

/** `HLAASCIIstring`. Text beyond ASCII is written as UTF-8. */
export const asciiString = codec<string>({
  alignment: 4,
  write: (out, text) => opaqueData.write(out, encoder.encode(asText(text))),
  read: (input) => narrowText(opaqueData.read(input)),
  defaults: () => "",
});

/** `HLAunicodeString`. No byte-order mark is added or removed. */
export const unicodeString = codec<string>({
  alignment: 4,
  write(out, text) {
    out.putLength(asText(text).length);
    const start = out.reserve(2 * text.length);
    for (let index = 0; index < text.length; index++) {
      out.view.setUint16(start + 2 * index, text.charCodeAt(index));
    }
  },
  read(input) {
    let text = "";
    for (let at = input.take(2 * input.getLength()); at < input.offset; at += 2) {
      text += String.fromCharCode(input.view.getUint16(at));
    }
    if (!text.isWellFormed()) throw input.error("InvalidUtf16", "a string is not valid UTF-16");
    return text;
  },
  defaults: () => "",
});

/** `RPRnullTerminatedArray` of characters. Text beyond ASCII is written as UTF-8. */
export const nullTerminatedString = codec<string>({
  alignment: 1,
  write(out, text) {
    if (asText(text).includes("\0")) throw unfit("a string without a NUL", text);
    out.putBytes(encoder.encode(`${text}\0`));
  },
  read(input) {
    const length = input.bytes.subarray(input.offset, input.end).indexOf(0);
    const text = narrowText(input.getBytes(length));
    input.take(1);
    return text;
  },
  defaults: () => "",
});

/** Zeros up to a multiple of so many bytes, where they are not simply a part of a record. */
export function padding(boundary: number): Codec<null> {
  return codec({
    alignment: 1,
    write: (out) => out.align(boundary),
    read(input) {
      input.align(boundary);
      return null;
    },
    defaults: () => null,
  });
}
