// The SDK for federates in JavaScript and TypeScript. A model's entry file exports an `async`
// function as its default, which is given its `Federate`.

export { exact, formOf, rounded, unordered } from "./canonical.js";
export { DecodingError, EncodingError } from "./encoding/bytes.js";
export * as encoding from "./encoding/index.js";
export type { Event, Message } from "./event.js";
export type { Federate, Option, Save, Waits } from "./federate.js";
export * as files from "./files.js";
export { FileError } from "./files.js";
export { HlaError } from "./host.js";
export type { InteractionClass } from "./interaction.js";
export * as map from "./map.js";
export type { Attribute, Instance, ObjectClass } from "./object.js";
export { Random } from "./random.js";
export { type Ranges, Region } from "./region.js";
export * as rti from "./rti.js";
export type { Stamp } from "./stamp.js";
export { optionalParameter, parameter, record } from "./study.js";
