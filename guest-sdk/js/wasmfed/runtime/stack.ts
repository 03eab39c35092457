// Stack traces that name the model's own files and lines, rather than places in its bundle.

import { show } from "../show.js";

/** The parts of the bundle's source map that are needed. The SDK's own sources are `null`. */
export interface SourceMap {
  sources: (string | null)[];
  /** The names that the bundler has numbered, since two modules have them. */
  names: string[];
  mappings: string;
}

/** Where a piece of the bundle starts in its line, and where it came from. All count from 0. */
type Segment = [column: number, source: number, line: number, sourceColumn: number];

/** A failure shows a federate's last ten lines, and the message must be among them. */
const MAX_FRAMES = 8;
const MAX_CAUSES = 3;
const BASE64 = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

const engineStack = Object.getOwnPropertyDescriptor(Error.prototype, "stack") as {
  get(this: Error): string;
};

/** Makes `error.stack` look as it does in Node.js, and leaves out the SDK's frames. */
export function mapStacks(map: SourceMap): void {
  let lines: Segment[][] | undefined;
  Object.defineProperty(Error.prototype, "stack", {
    get(this: Error) {
      const frames = framesOf(engineStack.get.call(this), map, (lines ??= decode(map.mappings)));
      const more = frames.length > MAX_FRAMES ? ["..."] : [];
      return [String(this), ...frames.slice(0, MAX_FRAMES), ...more].join("\n    ");
    },
  });
}

/** Where in the bundle the function was called that made this error. */
export function caller(error: Error): string {
  return engineStack.get.call(error).split("\n")[1];
}

/** Whatever was thrown, with its stack and its causes. */
export function describe(thrown: unknown, causes = MAX_CAUSES): string {
  if (!(thrown instanceof Error))
    return `${show(thrown)} was thrown, which has no stack as it is no Error`;
  const text = thrown.stack ?? String(thrown);
  if (thrown.cause === undefined || causes === 0) return text;
  const cause =
    thrown.cause instanceof Error ? describe(thrown.cause, causes - 1) : show(thrown.cause);
  return `${text}\ncaused by ${cause}`;
}

function framesOf(stack: string, map: SourceMap, lines: Segment[][]): string[] {
  const frames: string[] = [];
  // The build has split each `async` function in two, with `__watch` between the halves.
  stack = stack.replace(/^.*__watch@.*\n.*\n/gm, "");
  // A frame is `async*outer/inner<@program:LINE:COLUMN`, of which the name may be empty.
  for (const [, path, line, column] of stack.matchAll(/^(?:.*\*)?(.*)@program:(\d+):(\d+)$/gm)) {
    const segment = lines[Number(line) - 1]?.findLast(([start]) => start < Number(column));
    const file = segment && map.sources[segment[1]];
    if (!file) continue;
    const place = `${file}:${segment[2] + 1}:${segment[3] + 1}`;
    const name = nameOf(path, map);
    const frame = name ? `at ${name} (${place})` : `at ${place}`;
    if (frame !== frames.at(-1)) frames.push(frame);
  }
  return frames;
}

/** The innermost named function, as the source has it. A module's top level has no name. */
function nameOf(path: string, map: SourceMap): string | undefined {
  const name = path.match(/([^/<]+)[/<]*$/)?.[1];
  if (!name || /^init_|\.[cm]?[jt]s$|_default$/.test(name)) return undefined;
  const unnumbered = name.replace(/\d+$/, "");
  return map.names.includes(unnumbered) ? unnumbered : name;
}

/** Each number in the mappings is the difference from the same one in the segment before. */
function decode(mappings: string): Segment[][] {
  let last: Segment = [0, 0, 0, 0];
  return mappings.split(";").map((line) => {
    last = [0, last[1], last[2], last[3]];
    return (line.match(/[^,]+/g) ?? []).map((text) => {
      const steps = numbersOf(text);
      return (last = last.map((value, index) => value + (steps[index] ?? 0)) as Segment);
    });
  });
}

/** Reads variable-length quantities: five bits to a letter, of which the very lowest is the sign. */
function numbersOf(text: string): number[] {
  const numbers = [];
  let [value, shift] = [0, 0];
  for (const letter of text) {
    const digit = BASE64.indexOf(letter);
    value |= (digit & 31) << shift;
    shift += 5;
    if (digit < 32) {
      numbers.push(value & 1 ? -(value >>> 1) : value >>> 1);
      value = shift = 0;
    }
  }
  return numbers;
}
