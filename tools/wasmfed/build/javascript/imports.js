// Says why an import cannot be bundled, in a federate's terms rather than a browser's.

import { existsSync } from "node:fs";
import { isBuiltin } from "node:module";

/** Packages whose only job is to load another package's native code. */
const ADDON_LOADER = /^(bindings|node-gyp-build.*|(@mapbox\/)?node-pre-gyp)$/;

/**
 * @param {import("esbuild").Message} message
 * @returns {import("esbuild").Message}
 */
export function explained(message) {
  const file = message.location?.file ?? "";
  const [folder, owner] = file.match(/(?:^|.*\/)node_modules\/((?:@[^/]+\/)?[^/]+)/) ?? [];
  const missing = message.text.match(/^Could not resolve "(.*)"$/)?.[1];
  const user = owner ? `the package "${owner}"` : "the model";
  /** @param {string} text */
  const saying = (text) => ({ ...message, text, notes: [] });

  const isNative =
    /"\.node" files|\.node"$/.test(message.text) ||
    [owner, missing].some((name) => ADDON_LOADER.test(name ?? "")) ||
    (folder !== undefined && existsSync(`${folder}/binding.gyp`));
  if (isNative) {
    return saying(`${user} needs native code, which a federate cannot run; use pure JavaScript`);
  }
  if (missing === undefined) return message;
  if (isBuiltin(missing)) {
    const hint = /^(node:)?fs\b/.test(missing) ? '; use `files` from "wasmfed"' : "";
    return saying(`${user} needs "${missing}", a module of Node.js that a federate lacks${hint}`);
  }
  if (/^[./]/.test(missing)) return saying(`there is no file "${missing}"`);
  return saying(`no package "${missing}" is installed; list it in a package.json beside the model`);
}
