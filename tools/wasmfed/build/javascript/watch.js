// Lets the SDK see the promises of `async` functions, so that it finds rejections which nothing
// handles. The engine makes those promises itself, and says nothing of them.

import { parse } from "acorn";
import { full } from "acorn-walk";

/** What the changed code needs. The SDK's `Promise` does the watching. */
export const WATCH = "const __watch=(body)=>Promise.resolve(body());";

/**
 * Turns `async function f() { BODY }` into `function f() { return __watch(async () => { BODY }) }`.
 * Every line keeps its number, so the source map still holds.
 * @param {string} code
 */
export function watchAsyncFunctions(code) {
  /** @type {import("acorn").Function[]} */
  const functions = [];
  /** A method's keyword stands before its name, outside of its function. */
  const methodStarts = new Map();
  full(parse(code, { ecmaVersion: "latest" }), (node) => {
    if (node.type === "MethodDefinition" || (node.type === "Property" && node.method)) {
      methodStarts.set(node.value, node.start);
    } else if ("async" in node && node.async && !node.generator) {
      functions.push(node);
    }
  });

  const edits = functions.flatMap((node) => {
    const keyword = code.indexOf("async", methodStarts.get(node) ?? node.start);
    const [open, close] = node.expression
      ? ["__watch(async()=>(", "))"]
      : ["{return __watch(async()=>", ")}"];
    return [
      { from: keyword, to: keyword + "async".length, text: "     " },
      { from: node.body.start, to: node.body.start, text: open },
      { from: node.body.end, to: node.body.end, text: close },
    ];
  });
  // Inner functions were found first, and so are closed first.
  edits.sort((one, other) => one.from - other.from || one.to - other.to);
  const pieces = edits.map(
    ({ from, text }, index) => code.slice(edits[index - 1]?.to, from) + text,
  );
  return pieces.join("") + code.slice(edits.at(-1)?.to);
}
