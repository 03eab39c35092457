// The bytes of one value, as they are written and read. Padding goes before an item, never after
// it, and is counted from the first byte.

/** How deep values may nest. Only a datatype that contains itself comes near it. */
const MAX_DEPTH = 64;

/** How many parts of one value may take up no bytes. Nothing else would bound an array of them. */
const MAX_EMPTY_VALUES = 65_536;

/** What is wrong with an encoded value. */
export type DecodingErrorKind =
  | "Truncated"
  | "TrailingBytes"
  | "NegativeLength"
  | "UnknownEnumerator"
  | "InvalidUtf16"
  | "TooDeep"
  | "TooManyEmptyValues";

/** Bytes that are not an encoding of the expected datatype. */
export class DecodingError extends Error {
  override readonly name = "DecodingError";
  readonly kind: DecodingErrorKind;

  constructor(kind: DecodingErrorKind, message: string) {
    super(message);
    this.kind = kind;
  }
}

/** A value that its datatype cannot express. */
export class EncodingError extends Error {
  override readonly name = "EncodingError";
}

function padding(offset: number, boundary: number): number {
  return (boundary - (offset % boundary)) % boundary;
}

/** A growing buffer. */
export class Writer {
  bytes = new Uint8Array(32);
  view = new DataView(this.bytes.buffer);
  length = 0;

  /** Appends zeros, and returns where they start. It may replace `bytes` and `view`. */
  reserve(count: number): number {
    const start = this.length;
    this.length += count;
    if (this.length > this.bytes.length) {
      const larger = new Uint8Array(2 * this.length);
      larger.set(this.bytes);
      this.bytes = larger;
      this.view = new DataView(larger.buffer);
    }
    return start;
  }

  align(boundary: number): void {
    this.reserve(padding(this.length, boundary));
  }

  putBytes(bytes: Uint8Array): void {
    const start = this.reserve(bytes.length);
    this.bytes.set(bytes, start);
  }

  /** Appends the number of elements that opens a variable array, and returns where it is. */
  putLength(length: number): number {
    this.align(4);
    const start = this.reserve(4);
    this.view.setInt32(start, length);
    return start;
  }

  finish(): Uint8Array {
    return this.bytes.slice(0, this.length);
  }
}

/** A position in bytes of which none is trusted. */
export class Reader {
  readonly bytes: Uint8Array;
  readonly view: DataView;
  offset = 0;
  end: number;
  #depth = 0;
  #emptyValues = 0;

  constructor(bytes: Uint8Array) {
    this.bytes = bytes;
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    this.end = bytes.length;
  }

  /** Passes over bytes, and returns where they start. */
  take(count: number): number {
    const start = this.offset;
    if (!(count >= 0 && count <= this.end - start)) {
      throw this.error("Truncated", "the data ends before the value does");
    }
    this.offset += count;
    return start;
  }

  /** Stops at the end, since senders disagree on whether to pad before an empty last item. */
  align(boundary: number): void {
    this.offset = Math.min(this.offset + padding(this.offset, boundary), this.end);
  }

  getBytes(count: number): Uint8Array {
    return new Uint8Array(this.bytes.subarray(this.take(count), this.offset));
  }

  /** Reads the number of elements that opens a variable array. Never allocate from it. */
  getLength(): number {
    this.align(4);
    const length = this.view.getInt32(this.take(4));
    if (length < 0) throw this.error("NegativeLength", `the length ${length} is negative`);
    return length;
  }

  /** Reads an element or an alternative, within the limits on depth and on empty values. */
  part<T>(codec: { alignment: number; read(input: Reader): T }): T {
    if (this.#depth === MAX_DEPTH) {
      throw this.error("TooDeep", `values nest more than ${MAX_DEPTH} deep`);
    }
    const start = this.offset;
    this.#depth++;
    this.align(codec.alignment);
    const value = codec.read(this);
    this.#depth--;
    if (this.offset === start && ++this.#emptyValues > MAX_EMPTY_VALUES) {
      const problem = `more than ${MAX_EMPTY_VALUES} values take up no bytes`;
      throw this.error("TooManyEmptyValues", problem);
    }
    return value;
  }

  /** Checks that nothing is left but zeros up to a multiple of `boundary`, which some senders add. */
  finish(boundary: number): void {
    const left = this.end - this.offset;
    if (left === 0) return;
    if (left > padding(this.offset, boundary) || this.bytes.subarray(this.offset).some(Boolean)) {
      throw this.error("TrailingBytes", `${left} byte(s) follow the value`);
    }
  }

  unknownEnumerator(value: number | bigint): DecodingError {
    return this.error("UnknownEnumerator", `no enumerator has the value ${value}`);
  }

  error(kind: DecodingErrorKind, problem: string): DecodingError {
    return new DecodingError(kind, `${problem} (at byte ${this.offset})`);
  }
}
