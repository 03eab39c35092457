// Reading the folders that the manifest grants, and writing files of the scenario's own.

import { host, payloadOf } from "./host.js";
import { toBytes } from "./show.js";

/** The parts of `wasi:filesystem` that the engine imports. */
interface Descriptor extends Disposable {
  openAt(
    how: { symlinkFollow: boolean },
    path: string,
    opening: Opening,
    access: Access,
  ): Descriptor;
  stat(): { size: bigint };
  read(length: bigint, offset: bigint): [bytes: Uint8Array, isAtEnd: boolean];
  write(bytes: Uint8Array, offset: bigint): bigint;
  readDirectory(): Disposable & { readDirectoryEntry(): { name: string } | undefined };
  createDirectoryAt(path: string): void;
}
type Opening = { create?: boolean; directory?: boolean; truncate?: boolean };
type Access = { read?: boolean; write?: boolean };

/** Well below the host's limit on the size of a call. */
const CHUNK = 1 << 20;

const REASONS: Record<string, string> = {
  "no-entry": "there is no such file or folder, or the manifest does not grant it",
  "read-only": "a granted folder is read-only",
  "is-directory": "it is a folder",
  "not-directory": "it is not a folder",
};

/** A file that cannot be read or written. */
export class FileError extends Error {
  override readonly name = "FileError";
  /** WASI's name for the cause, such as `"no-entry"`. */
  readonly code: string;

  constructor(path: string, code: string) {
    super(`${path}: ${REASONS[code] ?? code}`);
    this.code = code;
  }
}

/** The bytes of a file. */
export function readBytes(path: string): Uint8Array {
  return withOpen(path, {}, { read: true }, (file) => {
    const bytes = new Uint8Array(Number(file.stat().size));
    let length = 0;
    do {
      const [chunk] = file.read(BigInt(CHUNK), BigInt(length));
      if (chunk.length === 0) break;
      bytes.set(chunk, length);
      length += chunk.length;
    } while (length < bytes.length);
    return bytes;
  });
}

/**
 * The text of a file, as it was saved: in UTF-8, in UTF-16 with a byte-order mark, or else in
 * Windows-1252. Its lines end in `\n`.
 */
export function readText(path: string): string {
  return decode(readBytes(path)).replaceAll("\r\n", "\n");
}

/** Makes a file hold this text or these bytes, and makes its folders. */
export function write(path: string, data: string | Uint8Array): void {
  put(path, data, { create: true, truncate: true });
}

/** Adds to the end of a file, which it makes if there is none. */
export function append(path: string, data: string | Uint8Array): void {
  put(path, data, { create: true });
}

/** The names in a folder, sorted. */
export function list(path: string): string[] {
  return withOpen(path, { directory: true }, { read: true }, (folder) => {
    const [entries, names] = [folder.readDirectory(), [] as string[]];
    for (let entry; (entry = entries.readDirectoryEntry());) names.push(entry.name);
    entries[Symbol.dispose]();
    return names.sort();
  });
}

/** Whether there is such a file or folder. */
export function exists(path: string): boolean {
  try {
    return withOpen(path, {}, { read: true }, () => true);
  } catch (error) {
    if (error instanceof FileError && /^(no-entry|not-directory)$/.test(error.code)) return false;
    throw error;
  }
}

function decode(bytes: Uint8Array): string {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return new TextDecoder("utf-16le").decode(bytes);
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return new TextDecoder("utf-16be").decode(bytes);
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder("windows-1252").decode(bytes);
  }
}

function put(path: string, data: string | Uint8Array, opening: Opening): void {
  const bytes = toBytes(data, "what is written");
  withOpen(path, opening, { write: true }, (file) => {
    const start = file.stat().size;
    for (let done = 0; done < bytes.length;) {
      done += Number(file.write(bytes.subarray(done, done + CHUNK), start + BigInt(done)));
    }
  });
}

function withOpen<T>(
  path: string,
  opening: Opening,
  access: Access,
  use: (file: Descriptor) => T,
): T {
  const parts = path.split("/").filter((part) => part !== "");
  let file: Descriptor | undefined;
  try {
    if (opening.create) makeFolders(parts.slice(0, -1));
    file = rootFolder().openAt({ symlinkFollow: true }, parts.join("/") || ".", opening, access);
    return use(file);
  } catch (error) {
    throw new FileError(path, payloadOf(error));
  } finally {
    file?.[Symbol.dispose]();
  }
}

function makeFolders(parts: string[]): void {
  for (let depth = 1; depth <= parts.length; depth++) {
    try {
      rootFolder().createDirectoryAt(parts.slice(0, depth).join("/"));
    } catch {
      // Mostly it is there already. Opening the file reports any other cause.
    }
  }
}

let root: Descriptor | undefined;

/** The one folder that the host has opened: the federate's own, which holds the granted ones. */
function rootFolder(): Descriptor {
  return (root ??= (host.services.getDirectories() as [Descriptor, string][])[0][0]);
}
