// What a value is, and how a message shows it.

/** Whether it is a `Uint8Array`. Those of the engine's bindings are not `instanceof` this realm's. */
export function isBytes(value: unknown): value is Uint8Array {
  return ArrayBuffer.isView(value) && value.constructor.name === "Uint8Array";
}

/** Text as UTF-8, and bytes as they are. */
export function toBytes(data: string | Uint8Array, what: string): Uint8Array {
  if (typeof data === "string") return new TextEncoder().encode(data);
  if (isBytes(data)) return data;
  throw new TypeError(`${what} must be a string or a Uint8Array, but is ${show(data)}`);
}

/** A short text for any value. */
export function show(value: unknown): string {
  if (typeof value === "bigint") return `${value}n`;
  if (typeof value === "function") return "a function";
  if (typeof value !== "string" && typeof value !== "object") return String(value);
  if (value instanceof Promise) return "a promise, which needs an `await`";
  try {
    const json = JSON.stringify(value, (_, part) => (typeof part === "bigint" ? show(part) : part));
    return json.length > 80 ? `${json.slice(0, 77)}...` : json;
  } catch {
    return "an object that holds itself";
  }
}
