// Bundles a model, its dependencies and the SDK into one program for the engine's loader.
//
//   node bundle.js ENTRY LIBRARY OUTPUT
//
// It runs in the project's folder, and prints the files that it read as a JSON array.

import { isUtf8 } from "node:buffer";
import { readFile, writeFile } from "node:fs/promises";
import path from "node:path";
import { build, formatMessages } from "esbuild";
import { explained } from "./imports.js";
import { WATCH, watchAsyncFunctions } from "./watch.js";

const MAX_ERRORS = 6;

const [entry, library, output] = process.argv.slice(2);

/** @type {import("esbuild").Plugin} */
const federate = {
  name: "wasmfed",
  setup(bundler) {
    bundler.onResolve({ filter: /^(wasmfed|fom)$/ }, ({ path: name }) => ({
      path: path.join(library, name === "fom" ? "fom.ts" : "wasmfed/index.ts"),
    }));
    bundler.onLoad({ filter: /\.[cm]?[jt]s$/ }, async (file) => {
      const text = inOtherEncoding(await readFile(file.path));
      return text === undefined ? undefined : { contents: text, loader: "default" };
    });
  },
};

/**
 * The text of a file that an editor has saved in something other than UTF-8.
 * @param {Buffer} bytes
 */
function inOtherEncoding(bytes) {
  const mark = bytes.subarray(0, 2).toString("hex");
  if (mark === "feff") return new TextDecoder("utf-16le").decode(bytes.swap16());
  if (mark === "fffe") return new TextDecoder("utf-16le").decode(bytes);
  return isUtf8(bytes) ? undefined : new TextDecoder("windows-1252").decode(bytes);
}

/**
 * @param {import("esbuild").Message[]} messages
 * @param {"error" | "warning"} kind
 */
async function report(messages, kind) {
  process.stderr.write((await formatMessages(messages, { kind, color: false })).join(""));
}

const { outputFiles, metafile, warnings } = await build({
  stdin: {
    contents: `import { start } from ${JSON.stringify(path.join(library, "wasmfed/runtime/index.ts"))};
      start(() => import(${JSON.stringify(entry)}), __sourceMap);`,
    resolveDir: library,
    sourcefile: "start.js",
  },
  outfile: "program.js",
  write: false,
  bundle: true,
  format: "esm",
  // A package's build for browsers is the one that does without Node.js.
  platform: "browser",
  target: "es2024",
  supported: { "import-meta": false, hashbang: false },
  sourcemap: "external",
  sourcesContent: false,
  keepNames: true,
  legalComments: "none",
  metafile: true,
  logLevel: "silent",
  logOverride: { "import-is-undefined": "error" },
  plugins: [federate],
}).catch(async (error) => {
  if (!error.errors) throw error;
  await report(error.errors.slice(0, MAX_ERRORS).map(explained), "error");
  process.exit(1);
});
await report(warnings, "warning");

const [map, code] = outputFiles.map((file) => file.text);
/** @type {{ sources: string[], names: string[], mappings: string }} */
const { sources, names, mappings } = JSON.parse(map);
/** @param {string} file */
const isOwn = (file) => !path.resolve(file).startsWith(library + path.sep);
const files = sources.map(decodeURIComponent).map((file) => (isOwn(file) ? file : null));
const head = `"use strict";${WATCH}const __sourceMap=${JSON.stringify({ sources: files, names, mappings })};`;
await writeFile(
  output,
  `(function(__host){${head}${watchAsyncFunctions(code)}})\n//# sourceURL=program`,
);

const read = Object.keys(metafile.inputs).filter((file) => isOwn(file) && !file.startsWith("("));
console.log(JSON.stringify(read.map((file) => path.resolve(file))));
