// Fixed records and variant records.

import { type Integer, oneOf } from "./basic.js";
import { EncodingError, type Reader, type Writer } from "./bytes.js";
import { type Codec, codec, lazy, put, unfit, within } from "./codec.js";

/** The alignment of an extended variant and of its alternatives: the widest there is. */
const EXTENDED_ALIGNMENT = 8;

type Fields = Record<string, unknown>;

/** A product of a constant and of earlier fields. Some of them add up to an array's length. */
type Term = [constant: number, ...fields: string[]];

/** A field, or zeros up to a multiple of so many bytes. */
type Field = [name: string, datatype: Codec<unknown>, length?: Term[]] | number;

/** A value of the discriminant, and what it selects. */
type Case = [name: string, discriminant: number | bigint, alternative?: Codec<unknown>];

interface Variant {
  case: string;
  value?: unknown;
  discriminant?: number | bigint;
}

/** What is no length at all comes out as one that no array has. */
function lengthOf(terms: Term[], record: Fields): number {
  const factor = (name: string) => (Number(record[name]) < 0 ? 2 ** 32 : Number(record[name]));
  const product = ([constant, ...names]: Term) =>
    names.reduce((product, name) => product * factor(name), constant);
  return terms.reduce((sum, term) => sum + product(term), 0);
}

/** `HLAfixedRecord`, as an object. */
export function fixedRecord<T>(alignment: number, describe: () => Field[]): Codec<T> {
  const fields = lazy(describe);
  const layout = codec<Fields>({
    alignment,
    write(out, record) {
      if (typeof record !== "object" || record === null) throw unfit("an object", record);
      for (const field of fields()) {
        if (typeof field === "number") {
          out.align(field);
          continue;
        }
        const [name, datatype, terms] = field;
        try {
          put(out, datatype, record[name]);
          if (terms && (record[name] as unknown[]).length !== lengthOf(terms, record)) {
            throw new EncodingError("it must be as long as the fields before it say");
          }
        } catch (error) {
          throw within(name, error);
        }
      }
    },
    read(input) {
      const record: Fields = {};
      for (const field of fields()) {
        if (typeof field === "number") {
          input.align(field);
          continue;
        }
        const [name, datatype, terms] = field;
        input.align(datatype.alignment);
        record[name] = datatype.read(input, terms && lengthOf(terms, record));
      }
      return record;
    },
    defaults() {
      const record: Fields = {};
      for (const [name, datatype, terms] of fields().filter((field) => typeof field !== "number")) {
        record[name] = datatype.defaults(terms && lengthOf(terms, record));
      }
      return record;
    },
  });
  return layout as Codec<T>;
}

/** How a variant record is laid out. */
interface VariantLayout {
  alignment: number;
  /** What a case holds starts at a multiple of this, unless the variant is extended. */
  alternativeAlignment: number;
  /** The name of the default case. */
  first: string;
  /** Just an extended variant has this: the name of the case for unlisted discriminants. */
  unknown?: string;
}

/** A variant record, extended or not, as `{ case, value }`. */
export function variantRecord<T>(
  representation: Integer,
  { alignment, alternativeAlignment, first, unknown }: VariantLayout,
  describe: () => Case[],
): Codec<T> {
  const integer: Codec<number | bigint> = representation;
  const byName = lazy(() => new Map(describe().map((one) => [one[0], one])));
  const byNumber = lazy(() => new Map(describe().map((one) => [one[1], one])));

  function caseOf(variant: Variant): Case {
    const name = variant?.case;
    const found = byName().get(name);
    if (found) return found;
    if (unknown && name === unknown) return [name, variant.discriminant as number];
    throw unfit(`an object whose \`case\` is ${oneOf(byName().keys())}`, variant);
  }

  const layout = codec<Variant>({
    alignment,
    write(out, variant) {
      const [name, discriminant, alternative] = caseOf(variant);
      try {
        integer.write(out, discriminant);
        if (unknown) {
          putExtended(out, alternative, variant.value);
        } else if (alternative) {
          out.align(alternativeAlignment);
          put(out, alternative, variant.value);
        }
      } catch (error) {
        throw within(name, error);
      }
    },
    read(input) {
      const discriminant = integer.read(input);
      const [name, , alternative] = byNumber().get(discriminant) ?? [];
      if (unknown) {
        const value = getExtended(input, alternative);
        if (!name) return { case: unknown, discriminant };
        return alternative ? { case: name, value } : { case: name };
      }
      if (!name) throw input.unknownEnumerator(discriminant);
      if (!alternative) return { case: name };
      input.align(alternativeAlignment);
      return { case: name, value: input.part(alternative) };
    },
    defaults() {
      if (first === unknown) return { case: first, discriminant: integer.defaults() };
      const [, , alternative] = caseOf({ case: first });
      return alternative ? { case: first, value: alternative.defaults() } : { case: first };
    },
  });
  return layout as Codec<T>;
}

/** Writes the size of an alternative, and the alternative. */
function putExtended(out: Writer, alternative: Codec<unknown> | undefined, value: unknown): void {
  const sizeAt = out.putLength(0);
  out.align(EXTENDED_ALIGNMENT);
  const start = out.length;
  alternative?.write(out, value);
  out.view.setInt32(sizeAt, out.length - start);
  if (out.length === start) out.length = sizeAt + 4;
}

/** Skips what the alternative leaves: that is how a receiver passes over one that it does not know. */
function getExtended(input: Reader, alternative: Codec<unknown> | undefined): unknown {
  const size = input.getLength();
  if (size > 0) input.align(EXTENDED_ALIGNMENT);
  const [start, end] = [input.take(size), input.end];
  [input.offset, input.end] = [start, start + size];
  const value = alternative && input.part(alternative);
  [input.offset, input.end] = [start + size, end];
  return value;
}
