// Random numbers that come from the host, so that a study controls them.
//
// The mapping from bits to values is part of every model's results, and never changes. It is the
// same in all the SDKs.

import * as rti from "./rti.js";

function demand(holds: boolean, rule: string): void {
  if (!holds) throw new RangeError(rule);
}

/**
 * A source of random numbers.
 *
 * Compared scenarios see the same numbers. One extra draw from the stream shifts all later ones,
 * though, so draw `keyed` whatever belongs to one entity.
 */
export class Random {
  static readonly #stream = new Random(undefined);
  /** The state of a SplitMix64 generator, unless this is the stream. */
  #state: bigint | undefined;

  private constructor(state: bigint | undefined) {
    this.#state = state;
  }

  /** The federate's one stream, from which `Math.random` draws too. Every draw asks the host. */
  static stream(): Random {
    return Random.#stream;
  }

  /** Numbers that depend on the seed, the federate and these whole numbers, but on no other draw. */
  static keyed(entity: number | bigint, event: number | bigint): Random {
    return new Random(rti.randomKeyed(BigInt(entity), BigInt(event)));
  }

  /** 64 random bits. */
  bits(): bigint {
    if (this.#state === undefined) return rti.random();
    let bits = (this.#state = BigInt.asUintN(64, this.#state + 0x9e3779b97f4a7c15n));
    bits = BigInt.asUintN(64, (bits ^ (bits >> 30n)) * 0xbf58476d1ce4e5b9n);
    bits = BigInt.asUintN(64, (bits ^ (bits >> 27n)) * 0x94d049bb133111ebn);
    return bits ^ (bits >> 31n);
  }

  /** A whole number from 0 up to, but without, `bound`, which is at most 2³². It takes one draw. */
  below(bound: number): number {
    const isValid = Number.isInteger(bound) && bound > 0 && bound <= 2 ** 32;
    demand(isValid, "`below` needs a whole number from 1 to 2^32");
    return Number((this.bits() * BigInt(bound)) >> 64n);
  }

  /** True with this probability. */
  chance(probability: number): boolean {
    demand(probability >= 0 && probability <= 1, "a probability lies from 0 to 1");
    return this.#unit() < probability;
  }

  /** Uniform between `low` and `high`. */
  uniform(low: number, high: number): number {
    demand(low <= high, "a uniform distribution needs low <= high");
    return low + (high - low) * this.#unit();
  }

  /** Exponential, with this mean (not rate). */
  exponential(mean: number): number {
    demand(mean >= 0, "an exponential distribution needs a mean of 0 or more");
    return -mean * Math.log(this.#unit());
  }

  /** Normal. It always takes two draws. */
  normal(mean: number, deviation: number): number {
    demand(deviation >= 0, "a normal distribution needs a deviation of 0 or more");
    const radius = Math.sqrt(this.exponential(2));
    return mean + deviation * radius * Math.cos(2 * Math.PI * this.#unit());
  }

  /** Log-normal: its logarithm has the mean `mu` and the deviation `sigma`. */
  logNormal(mu: number, sigma: number): number {
    return Math.exp(this.normal(mu, sigma));
  }

  /** Triangular between `low` and `high`, most likely near `mode`. */
  triangular(low: number, mode: number, high: number): number {
    demand(low <= mode && mode <= high, "a triangular distribution needs low <= mode <= high");
    const [width, unit] = [high - low, this.#unit()];
    return unit * width < mode - low
      ? low + Math.sqrt(unit * width * (mode - low))
      : high - Math.sqrt((1 - unit) * width * (high - mode));
  }

  /** Weibull. */
  weibull(shape: number, scale: number): number {
    demand(shape > 0 && scale > 0, "a Weibull distribution needs a shape and scale above 0");
    return scale * this.exponential(1) ** (1 / shape);
  }

  /** Gamma, with the mean `shape * scale`; Erlang if the shape is whole. */
  gamma(shape: number, scale: number): number {
    const isValid = shape > 0 && Number.isFinite(shape) && scale > 0;
    demand(isValid, "a gamma distribution needs a finite shape and a scale above 0");
    if (shape < 1) return this.gamma(shape + 1, scale) * this.#unit() ** (1 / shape);
    // Marsaglia and Tsang's method.
    const d = shape - 1 / 3;
    for (;;) {
      const x = this.normal(0, 1);
      const root = 1 + x / Math.sqrt(9 * d);
      const v = root * root * root;
      if (v > 0 && Math.log(this.#unit()) < (x * x) / 2 + d * (1 - v + Math.log(v))) {
        return d * v * scale;
      }
    }
  }

  /** Poisson, with this mean. */
  poisson(mean: number): number {
    demand(mean >= 0 && mean <= 1e15, "a Poisson distribution needs a mean from 0 to 1e15");
    // Counts the arrivals of a process of rate 1 within `left`, most of them in leaps of half the
    // expected number. With 256 or more to go, a leap overshoots with a chance below 1e-18.
    let [count, left] = [0, mean];
    while (left >= 256) {
      const leap = Math.floor(left / 2);
      count += leap;
      left -= this.gamma(leap, 1);
    }
    while ((left -= this.exponential(1)) >= 0) count++;
    return count;
  }

  toCanonical(): unknown {
    return this.#state;
  }

  /** Uniform, strictly between 0 and 1. */
  #unit(): number {
    return (Number(this.bits() >> 12n) + 0.5) / 2 ** 52;
  }
}
