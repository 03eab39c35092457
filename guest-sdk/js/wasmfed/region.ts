// Regions, which narrow who receives what.

import * as rti from "./rti.js";
import { show } from "./show.js";

/** For some of the FOM's dimensions, by name: the values from `lower` up to, but without, `upper`. */
export type Ranges = Record<string, readonly [lower: number | bigint, upper: number | bigint]>;

/** A range in each of some dimensions. */
export class Region {
  readonly handle: rti.RegionHandle;

  /** Creates a region that is ready for use, such as `new Region({ X: [0, 10] })`. */
  constructor(ranges: Ranges) {
    this.handle = rti.createRegion(Object.keys(ranges).map((name) => rti.getDimensionHandle(name)));
    try {
      this.set(ranges);
    } catch (error) {
      this.delete();
      throw error;
    }
  }

  /** Changes some of its ranges, and commits the change. */
  set(ranges: Ranges): void {
    for (const [name, [lower, upper]] of Object.entries(ranges)) {
      const bounds = { lower: toBound(lower), upper: toBound(upper) };
      rti.setRangeBounds(this.handle, rti.getDimensionHandle(name), bounds);
    }
    rti.commitRegionModifications([this.handle]);
  }

  /** Deletes it. It must not be in use. */
  delete(): void {
    rti.deleteRegion(this.handle);
  }

  toCanonical(): unknown {
    return this.handle;
  }
}

function toBound(bound: number | bigint): bigint {
  if ((typeof bound === "bigint" || Number.isInteger(bound)) && bound >= 0) return BigInt(bound);
  throw new RangeError(`a range's bound must be a whole number, 0 or more, but is ${show(bound)}`);
}

export function handlesOf(regions: readonly Region[]): rti.RegionHandle[] {
  return regions.map((region) => region.handle);
}
