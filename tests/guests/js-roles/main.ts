// Goes through the JavaScript SDK. The receiver prints all that it gets; the sender's parameter
// `act` says what that is.

import { Buoy, Hail, Mayday, Ship, Vehicle } from "fom";
import { type Federate, parameter, rti } from "wasmfed";
import * as failures from "./failures.js";
import * as language from "./language.js";
import { END, receive } from "./receiver.js";
import * as services from "./services.js";
import * as states from "./states.js";
import * as values from "./values.js";

const acts: Record<string, services.Act> = {
  ...services,
  ...values,
  ...states,
  ...language,
  ...failures,
};

export default async function main(federate: Federate) {
  if (rti.getIdentity().name === "receiver") return receive(federate);

  Ship.publish();
  Ship.subscribe();
  Buoy.publish();
  Hail.publish();
  Hail.publishDirected(Vehicle);
  Mayday.publish();
  await federate.regulate(1);
  const other = await federate.waitFor((event) => event.discovery(Ship));
  await acts[parameter("act", "string")](federate, other);
  await federate.advanceTo(Math.max(federate.time, END + 1));
}
