// Canonical state: a form that is equal for equal states, by which the host merges clones.
//
// Whatever a model could tell apart has another form: the order of keys and entries, -0, and which
// objects are one and the same. What cannot be seen from outside is refused.

/** A value, and how it counts. */
class Marked {
  readonly value: unknown;
  /** Its numbers count as multiples of this, or exactly if it is 0. Unset, it stays as outside. */
  readonly grain: number | undefined;
  readonly isUnordered: boolean;

  constructor(value: unknown, grain?: number, isUnordered = false) {
    this.value = value;
    this.grain = grain;
    this.isUnordered = isUnordered;
  }
}

/**
 * For a state: with `--approximate`, the numbers in `value` count as the nearest multiple of
 * `grain`. Lengths, bigints, bytes, the keys of maps and the SDK's objects stay exact.
 */
export function rounded(value: unknown, grain: number): unknown {
  if (grain > 0 && Number.isFinite(grain)) return new Marked(value, grain);
  throw new RangeError("rounding needs a finite grain above 0");
}

/** For a state: a value that is not rounded even within one that is. */
export function exact(value: unknown): unknown {
  return new Marked(value, 0);
}

/** For a state: a `Map`, `Set` or array on whose order the model does not depend. */
export function unordered(
  collection: ReadonlyMap<unknown, unknown> | ReadonlySet<unknown> | readonly unknown[],
): unknown {
  return new Marked(collection, undefined, true);
}

/** The form of a state. Its text means nothing beyond one build of one model. */
export function formOf(state: unknown, approximate = false): string {
  return new Form(approximate).of(state, 0);
}

/** Writes one form. An object that is met again is written as its number. */
class Form {
  readonly #isApproximate: boolean;
  /** The objects met so far, in order. */
  readonly #met: object[] = [];
  readonly #places = new Map<object, number>();

  constructor(isApproximate: boolean) {
    this.#isApproximate = isApproximate;
  }

  of(value: unknown, grain: number): string {
    switch (typeof value) {
      case "number":
        if (grain) return String(Math.round(value / grain));
        return Object.is(value, -0) ? "-0" : String(value);
      case "bigint":
        return `${value}n`;
      case "string":
        return JSON.stringify(value);
      case "function":
      case "symbol":
        throw new TypeError(`a state cannot hold a ${typeof value}`);
      case "object":
        return value === null ? "null" : this.#object(value, grain);
      default:
        return String(value);
    }
  }

  #object(object: object, grain: number): string {
    if (object instanceof Marked) {
      const inner = this.#isApproximate ? (object.grain ?? grain) : 0;
      if (!object.isUnordered) return this.of(object.value, inner);
      return this.#unordered(object.value as Iterable<unknown>, inner);
    }
    const place = this.#places.get(object);
    if (place !== undefined) return `@${place}`;
    this.#places.set(object, this.#met.push(object));
    return `${object.constructor?.name}(${this.#contents(object, grain)})`;
  }

  #contents(object: object, grain: number): string {
    if ("toCanonical" in object && typeof object.toCanonical === "function") {
      return this.of(object.toCanonical(this.#isApproximate), grain);
    }
    const kind = Object.prototype.toString.call(object).slice("[object ".length, -1);
    if (kind === "Date") return String(Number(object));
    if (kind === "Uint8Array") return (object as Uint8Array).join();
    if (hidesState(object, kind)) {
      const name = object.constructor?.name || kind;
      throw new TypeError(`a state cannot hold a ${name}, unless that has \`toCanonical()\``);
    }
    const items =
      Symbol.iterator in object && kind !== "Object" ? (object as Iterable<unknown>) : [];
    const forms = Array.from(items, (item) => this.#item(object, item, grain));
    if (!Array.isArray(object) && !ArrayBuffer.isView(object)) {
      for (const [key, value] of Object.entries(object)) {
        forms.push(`${JSON.stringify(key)}:${this.of(value, grain)}`);
      }
    }
    return forms.join();
  }

  #item(collection: object, item: unknown, grain: number): string {
    if (!(collection instanceof Map)) return this.of(item, grain);
    const [key, value] = item as [unknown, unknown];
    return `${this.of(key, 0)}=>${this.of(value, grain)}`;
  }

  #unordered(collection: Iterable<unknown>, grain: number): string {
    const metBefore = this.#met.length;
    const forms = Array.from(collection, (item) => {
      const form = this.#item(collection, item, grain);
      // No item's form may depend on which came before it.
      for (const object of this.#met.splice(metBefore)) this.#places.delete(object);
      return form;
    });
    return `{${forms.sort().join()}}`;
  }
}

/** Whether an object has contents that its properties and its items do not show. */
function hidesState(object: object, kind: string): boolean {
  if (!/^(Object|Map|Set|\w*Array)$/.test(kind)) return true;
  return declaresPrivateField(object.constructor);
}

const verdicts = new Map<unknown, boolean>();

/** Nothing but a class's source shows its private fields. The bundler starts a line with each. */
function declaresPrivateField(type: unknown): boolean {
  if (typeof type !== "function") return false;
  if (!verdicts.has(type)) {
    const declares = /^\s*#[^\s(;]+( =|;)/m.test(Function.prototype.toString.call(type));
    verdicts.set(type, declares || declaresPrivateField(Object.getPrototypeOf(type)));
  }
  return verdicts.get(type) === true;
}
