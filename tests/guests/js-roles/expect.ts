// Checks that fail the federate.

function json(value: unknown): string {
  return JSON.stringify(value, (_, part) => {
    if (part instanceof Uint8Array) return { bytes: [...part] };
    return typeof part === "bigint" ? { big: String(part) } : part;
  });
}

export function expectEqual(found: unknown, expected: unknown): void {
  if (json(found) !== json(expected)) throw new Error(`${json(found)} is not ${json(expected)}`);
}

/** The error that `act` must throw. */
export function thrown<T>(type: new (...parameters: never[]) => T, act: () => unknown): T {
  try {
    act();
  } catch (error) {
    if (error instanceof type) return error;
    throw error;
  }
  throw new Error(`nothing was thrown by ${act}`);
}
