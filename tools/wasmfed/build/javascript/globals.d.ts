// What tsc cannot find out about these scripts by itself.

/** engine.js defines these two for loader.js. */
declare const CAPACITY: number;
declare const SERVICES: import("../../../../guest-sdk/js/wasmfed/host.js").Host["services"];

/** It is too large to be installed just for its types. */
declare module "@bytecodealliance/componentize-js" {
  export function componentize(source: string, options: object): Promise<{ component: Uint8Array }>;
}
