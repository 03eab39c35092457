// Turns the host's steps into one run of the model's main function.

import { Federate } from "../federate.js";
import { HlaError, host } from "../host.js";
import * as inbox from "../inbox.js";
import * as rti from "../rti.js";
import { adaptGlobals, afterPromiseJobs } from "./globals.js";
import { throwUnhandled, watchPromises } from "./promises.js";
import { describe, mapStacks, type SourceMap } from "./stack.js";

type Model = { default?: unknown };

/**
 * Sets the engine up. The model is loaded in the first step, so that its top level has the
 * federate's own parameters, files and random numbers.
 */
export function start(load: () => Promise<Model>, sourceMap: SourceMap): void {
  mapStacks(sourceMap);
  watchPromises();
  adaptGlobals();

  let hasReturned = false;
  async function run(): Promise<void> {
    const main = (await load()).default;
    if (typeof main !== "function") {
      throw new TypeError("a model needs `export default async function (federate) { ... }`");
    }
    await main(new Federate());
    hasReturned = true;
  }

  function endStep(): void {
    throwUnhandled();
    if (hasReturned) {
      resign();
    } else if (!inbox.isAwaited()) {
      throw new Error(
        "the model awaits a promise that nothing will settle: only its federate can end a wait",
      );
    }
  }

  host.reactor = {
    step(callbacks) {
      for (const callback of callbacks) {
        if (callback.tag === "joined") void run();
        else inbox.deliver(callback);
      }
      return afterPromiseJobs(() => {
        try {
          endStep();
        } catch (error) {
          fail(error);
        }
      });
    },
    canonicalState: inbox.canonicalState,
  };
}

function resign(): void {
  try {
    rti.resignFederationExecution("cancel-then-delete-then-divest");
  } catch (error) {
    // The model may have resigned in a way of its own.
    if (!(error instanceof HlaError && error.kind === "federate-not-execution-member")) throw error;
  }
}

function fail(error: unknown): void {
  console.error(describe(error));
  host.services.exit({ tag: "err" } as never);
}
