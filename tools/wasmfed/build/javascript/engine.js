// Makes a bare engine: SpiderMonkey with bindings for the contract, and no model yet.
//
//   node engine.js CAPACITY OUTPUT

import { readFile, writeFile } from "node:fs/promises";
import { componentize } from "@bytecodealliance/componentize-js";

const [capacity, output] = process.argv.slice(2);
const [world, contract, loader] = await Promise.all(
  ["world.wit", "federate.wit", "loader.js"].map((name) =>
    readFile(new URL(name, import.meta.url), "utf8"),
  ),
);

// The contract's interfaces become one object, since no two of their functions share a name.
const modules = [
  ...Array.from(contract.matchAll(/^ +import ([\w-]+);/gm), ([, name]) => {
    return `wasmfed:federate/${name}@1.0.0`;
  }),
  "wasi:cli/exit@0.2.0",
  "wasi:filesystem/preopens@0.2.0",
];
const source = [
  ...modules.map((module, index) => `import * as module${index} from "${module}";`),
  `const SERVICES = { ${modules.map((_, index) => `...module${index}`).join(", ")} };`,
  `const CAPACITY = ${Number(capacity)};`,
  loader,
].join("\n");

const { component } = await componentize(source, {
  // One text holds several packages only if all but the first stand in braces.
  witWorld: `${world}${contract.replace(/^(package .*);/m, "$1 {")}}`,
  worldName: "engine",
  sourceName: "loader.js",
  disableFeatures: ["http", "fetch-event"],
});
await writeFile(output, component);
