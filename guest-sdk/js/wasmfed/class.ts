// What object classes and interaction classes have in common: members, and their handles.
//
// Handles are looked up on first use, so a component runs with any FOM that has its classes.

import { oneOf } from "./encoding/basic.js";
import { type Codec, lazy, within } from "./encoding/codec.js";
import { HlaError } from "./host.js";
import type * as rti from "./rti.js";
import { show } from "./show.js";

/** An attribute or a parameter: its field, its name in the FOM, and its datatype. */
export type Member = [field: string, name: string, datatype: Codec<unknown>];

/** The services that find one kind of class. */
interface Directory {
  classHandle(name: string): number;
  className(handle: number): string;
  memberHandle(classHandle: number, name: string): number;
}

interface Field {
  handle: number;
  datatype: Codec<unknown>;
}

/** An object class or an interaction class, whose values have the type `Values`. */
export class Class<Values> {
  /** Its full name in the FOM. */
  readonly name: string;
  readonly #directory: Directory;
  readonly #members: () => Member[];
  readonly #handle = lazy(() => this.#directory.classHandle(this.name));
  readonly #fields = lazy(() => this.#lookUpFields());
  /** For each class met so far, whether it is this one or a subclass. */
  readonly #relatives = new Map<number, boolean>();

  protected constructor(name: string, members: () => Member[], directory: Directory) {
    this.name = name;
    this.#members = lazy(members);
    this.#directory = directory;
  }

  /** Its handle in the running federation. */
  get handle(): number {
    return this.#handle();
  }

  /** New values for all its members: zeros, empty arrays and first enumerators. */
  defaults(): Values {
    const values = this.#members().map(([field, , datatype]) => [field, datatype.defaults()]);
    return Object.fromEntries(values);
  }

  /** Whether a handle is that of this class or of a subclass. */
  includes(classHandle: number): boolean {
    let isRelative = this.#relatives.get(classHandle);
    if (isRelative === undefined) {
      isRelative = this.#isAncestorOf(classHandle);
      this.#relatives.set(classHandle, isRelative);
    }
    return isRelative;
  }

  /** The values that are there, as the untyped services take them. */
  encode(values: Partial<Values>): rti.HandleValue[] {
    if (typeof values !== "object" || values === null) {
      throw new TypeError(`the values of ${this.name} must be an object, but are ${show(values)}`);
    }
    const encoded = [];
    for (const field of Object.keys(values)) {
      const { handle, datatype } = this.#field(field);
      try {
        encoded.push({ handle, value: datatype.encode(values[field as keyof Values]) });
      } catch (error) {
        throw within(`cannot encode ${this.name}.${field}`, error);
      }
    }
    return encoded;
  }

  /** The values that are there of a callback's. Those of a subclass's own members are left out. */
  decode(encoded: readonly rti.HandleValue[]): Partial<Values> {
    const values: Record<string, unknown> = {};
    this.#fields().forEach(({ handle, datatype }, field) => {
      const found = encoded.find((value) => value.handle === handle);
      try {
        if (found) values[field] = datatype.decode(found.value);
      } catch (error) {
        throw within(`cannot decode ${this.name}.${field}`, error);
      }
    });
    return values as Partial<Values>;
  }

  /** Checks that there is a value for every member. */
  complete(values: Partial<Values>): Values {
    for (const [field] of this.#members()) {
      if (values?.[field as keyof Values] === undefined) {
        throw new TypeError(`the message has no value for ${this.name}.${field}`);
      }
    }
    return values as Values;
  }

  toCanonical(): unknown {
    return this.name;
  }

  protected fieldHandle(field: string): number {
    return this.#field(field).handle;
  }

  protected fieldNames(): string[] {
    return this.#members().map(([field]) => field);
  }

  #field(field: string): Field {
    const found = this.#fields().get(field);
    if (found) return found;
    const known = this.#members().length ? `expected ${oneOf(this.fieldNames())}` : "it has none";
    throw new TypeError(`${this.name} has no member ${show(field)}: ${known}`);
  }

  #lookUpFields(): Map<string, Field> {
    const handleOf = (name: string) => this.#directory.memberHandle(this.handle, name);
    return new Map(
      this.#members().map(([field, name, datatype]) => [
        field,
        { handle: handleOf(name), datatype },
      ]),
    );
  }

  /** Goes by the RTI's names, since the running FOM may have subclasses that were not generated. */
  #isAncestorOf(classHandle: number): boolean {
    const { className } = this.#directory;
    try {
      return `${className(classHandle)}.`.startsWith(`${className(this.handle)}.`);
    } catch (error) {
      if (error instanceof HlaError) return false;
      throw error;
    }
  }
}
