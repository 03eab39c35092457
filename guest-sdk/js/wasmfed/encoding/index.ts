// The HLA's data encodings (IEEE 1516.2), and those that the RPR FOM adds.

export {
  boolean,
  enumeration,
  float32BE,
  float32LE,
  float64BE,
  float64LE,
  int8,
  int16BE,
  int16LE,
  int32BE,
  int32LE,
  int64BE,
  int64LE,
  uint8,
  uint16BE,
  uint16LE,
  uint32BE,
  uint32LE,
  uint64BE,
  uint64LE,
} from "./basic.js";
export type { Codec } from "./codec.js";
export * from "./records.js";
export * from "./sequences.js";
