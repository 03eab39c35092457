// Everything that a federate can wait for: time, decisions, synchronization, saves and events.

import { formOf } from "./canonical.js";
import type { Event } from "./event.js";
import { HlaError } from "./host.js";
import * as inbox from "./inbox.js";
import * as rti from "./rti.js";
import { show } from "./show.js";

/** An option of a decision. Its name is what `String` makes of it. */
export type Option = string | number | bigint | boolean | { toString(): string };

/** How a federate comes to be just after a save. */
export type Save = "made" | "restored";

/** The waits of a main loop, during which clones can be merged. */
export class Waits {
  readonly #loan: inbox.Loan | undefined;

  /** The SDK makes these. */
  constructor(loan?: inbox.Loan) {
    this.#loan = loan;
  }

  /** Advances to `time`, after all messages up to it (TAR). */
  advanceTo(time: rti.LogicalTime): Promise<Event[]> {
    return this.#advance(rti.timeAdvanceRequest, time);
  }

  /** Advances to `time`, at which more messages may still arrive (TARA). */
  advanceToAvailable(time: rti.LogicalTime): Promise<Event[]> {
    return this.#advance(rti.timeAdvanceRequestAvailable, time);
  }

  /** Advances to the next message's timestamp or to `limit`, after all messages at it (NMR). */
  nextMessage(limit: rti.LogicalTime = Infinity): Promise<Event[]> {
    return this.#advance(rti.nextMessageRequest, limit);
  }

  /** Advances to the next message's timestamp or to `limit`, where more may still arrive (NMRA). */
  nextMessageAvailable(limit: rti.LogicalTime = Infinity): Promise<Event[]> {
    return this.#advance(rti.nextMessageRequestAvailable, limit);
  }

  /** Takes every queued message, and advances as far towards `limit` as others allow (FQR). */
  flushQueue(limit: rti.LogicalTime = Infinity): Promise<Event[]> {
    return this.#advance(rti.flushQueueRequest, limit);
  }

  /**
   * Takes the oldest event from the inbox, waiting for one if it is empty. To answer others while
   * an advance is pending, request it through `rti` and call this until the grant comes.
   */
  nextEvent(): Promise<Event> {
    return inbox.take((event) => event, this.#loan);
  }

  #advance(request: (time: number) => void, time: number): Promise<Event[]> {
    request(time);
    // A grant ends its batch, so all that came before it is in the inbox.
    return inbox.answer(
      ({ callback }) => (callback.tag === "time-advance-grant" ? inbox.takeAll() : undefined),
      this.#loan,
    );
  }
}

/**
 * The running federate, which the model's default export is given.
 *
 * Callbacks collect in an inbox. An advance returns all that came before its grant; any other wait
 * takes only its own answer, and leaves the rest for later. Services that need no waiting are on
 * the FOM's classes, on their instances and in `rti`.
 */
export class Federate extends Waits {
  #hasLentState = false;

  /** The federate's logical time. */
  get time(): rti.LogicalTime {
    return rti.queryLogicalTime();
  }

  /** Becomes time-regulating: promises to send no earlier than `lookahead` from its own time. */
  async regulate(lookahead: number): Promise<void> {
    rti.enableTimeRegulation(lookahead);
    await skip("time-regulation-enabled");
  }

  /** Becomes time-constrained: receives messages in timestamp order. */
  async constrain(): Promise<void> {
    rti.enableTimeConstrained();
    await skip("time-constrained-enabled");
  }

  /** Becomes both, in one round. */
  async regulateAndConstrain(lookahead: number): Promise<void> {
    rti.enableTimeConstrained();
    rti.enableTimeRegulation(lookahead);
    await Promise.all([skip("time-regulation-enabled"), skip("time-constrained-enabled")]);
  }

  /**
   * Raises a decision, and returns this scenario's option. The name is federation-wide and the
   * answer sticks: raised again, it gets the same option.
   */
  decide<const T extends Option>(decision: string, options: readonly T[]): Promise<T> {
    return raise(decision, undefined, options);
  }

  /** Like `decide`, but every new `key` branches the study again. */
  decideAnew<const T extends Option>(
    decision: string,
    key: string | number,
    options: readonly T[],
  ): Promise<T> {
    return raise(decision, String(key), options);
  }

  /** Raises a decision whose options have probabilities, with a sum of 1. A new `key` asks anew. */
  decideByChance<const T extends Option>(
    decision: string,
    options: readonly (readonly [option: T, probability: number])[],
    key?: string | number,
  ): Promise<T> {
    const probabilities = options.map(([, probability]) => probability);
    const alone = options.map(([option]) => option);
    return raise(decision, key === undefined ? key : String(key), alone, probabilities);
  }

  /**
   * Waits for a synchronization point to be announced, achieves it, and waits for the other
   * members. One federate registers it, with `rti.registerFederationSynchronizationPoint`.
   */
  async synchronize(label: string): Promise<void> {
    const announces = ({ callback: { tag, val } }: Event) =>
      tag === "announce-synchronization-point" && val.label === label;
    // The RTI is asked first, since an earlier advance may have returned the announcement.
    while (!achieve(label)) await this.waitFor(announces);
    inbox.discard(announces);
    await this.waitFor(
      ({ callback: { tag, val } }) => tag === "federation-synchronized" && val.label === label,
    );
  }

  /**
   * Saves every federate and the RTI, in the place of any earlier save with this label.
   *
   * It returns once when the save is made, and again each time that the federation is restored to
   * it. Nothing else tells those times apart, since all variables go back too.
   */
  save(label: string): Promise<Save> {
    rti.requestFederationSave(label);
    return inbox.answer(({ callback: { tag, val } }) => {
      if (val !== label) return undefined;
      if (tag === "federation-saved") return "made";
      return tag === "federation-restored" ? "restored" : undefined;
    });
  }

  /**
   * Takes every federate and the RTI back to a save. Choices, output and metrics stay. It never
   * returns, and throws if this scenario has no save with this label.
   */
  async restore(label: string): Promise<never> {
    rti.requestFederationRestore(label);
    await inbox.answer(
      ({ callback: { tag, val } }) =>
        (tag === "request-federation-restore-failed" && val === label) || undefined,
    );
    throw new Error(`there is no save \`${label}\` to restore`);
  }

  /**
   * Takes the oldest event of which `pick` makes something other than `undefined`, `null` or
   * `false`, and returns that. The other events stay in the inbox.
   */
  waitFor<T>(pick: (event: Event) => T | undefined | null | false): Promise<T> {
    return inbox.take((event) => {
      const picked = pick(event);
      return picked === false || picked === null ? undefined : picked;
    });
  }

  /** Every event, one by one: `for await (const event of federate)`. */
  [Symbol.asyncIterator](): AsyncIterator<Event> {
    return { next: async () => ({ value: await this.nextEvent() }) };
  }

  /**
   * Says what the model's state is during the next wait, so that clones can be merged there.
   *
   * `state` must hold every variable that is used after the wait, unless it is the same in all
   * scenarios. The SDK adds the place of this call, the inbox and the known objects; the host
   * compares time, declarations, parameters and random streams.
   */
  withState(state: unknown): Waits {
    // The host asks a copy, whose errors nobody sees. So the first state is tried here.
    if (!this.#hasLentState) formOf(state);
    this.#hasLentState = true;
    return new Waits({ state, place: new Error() });
  }
}

function skip(tag: rti.Callback["tag"]): Promise<unknown> {
  return inbox.answer((event) => (event.callback.tag === tag ? event : undefined));
}

/** Achieves a synchronization point, unless it has not been announced. */
function achieve(label: string): boolean {
  try {
    rti.synchronizationPointAchieved(label, true);
    return true;
  } catch (error) {
    const isEarly =
      error instanceof HlaError && error.kind === "synchronization-point-label-not-announced";
    if (isEarly) return false;
    throw error;
  }
}

/** Without `await`, a promise compares as `false` with every number, and the model runs on. */
function raise<T extends Option>(...question: Parameters<typeof ask<T>>): Promise<T> {
  return Object.assign(ask(...question), {
    [Symbol.toPrimitive](): never {
      throw new TypeError(`the decision \`${question[0]}\` is used without \`await\``);
    },
  });
}

async function ask<T extends Option>(
  decision: string,
  key: string | undefined,
  options: readonly T[],
  probabilities: number[] = [],
): Promise<T> {
  if (!Array.isArray(options)) {
    throw new TypeError(
      `the options of \`${decision}\` must be an array, but are ${show(options)}`,
    );
  }
  const names = options.map(String);
  rti.decide(
    decision,
    key,
    names.map((name, index) => ({ name, probability: probabilities[index] })),
  );
  const chosen = await inbox.take(({ callback: { tag, val } }) =>
    tag === "decided" && val.decision === decision && val.key === key ? val.chosen : undefined,
  );
  if (names.includes(chosen)) return options[names.indexOf(chosen)];
  throw new Error(`\`${chosen}\` is not among the options given for \`${decision}\``);
}
