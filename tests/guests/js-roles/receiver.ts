// Owns a ship, subscribes to everything, and prints what it can read of each event.

import { Buoy, Hail, Mayday, Ship, Vehicle } from "fom";
import { type Event, type Federate, type Instance, Region, rti } from "wasmfed";

export const END = 10;

export async function receive(federate: Federate) {
  const near = [new Region({ X: [0, 10] })];
  Ship.publish();
  Ship.subscribe();
  Buoy.subscribeIn(["lit"], near);
  Hail.subscribeIn(near);
  Hail.subscribeDirected(Vehicle);
  Mayday.subscribe();
  const own = Ship.register();
  await federate.constrain();

  const ships = new Map<Instance<Ship>, Ship>();
  // Events are taken as they come, so that the sender is answered before the grant.
  rti.nextMessageRequest(END);
  for await (const event of federate) {
    const { tag, val } = event.callback;
    if (tag === "time-advance-grant") {
      if (val === END) return;
      rti.nextMessageRequest(END);
    } else if (tag === "request-attribute-ownership-release") {
      const isSpeed = val.attributes[0] === Ship.attributeHandles(["speed"])[0];
      if (isSpeed) own.divest(["speed"]);
      else own.denyRelease(["flag"]);
    } else if (tag === "request-attribute-ownership-assumption") {
      event.object(Ship)?.acquire();
    } else if (tag === "provide-attribute-value-update") {
      own.update({ flag: "asked for" });
    } else if (tag === "announce-synchronization-point") {
      rti.synchronizationPointAchieved(val.label, true);
    } else {
      const line = describe(event, own, ships);
      if (line) console.log(`${federate.time}: ${line}`);
    }
  }
}

function describe(event: Event, own: Instance<Ship>, ships: Map<Instance<Ship>, Ship>) {
  const json = JSON.stringify;
  const [ship, update] = [event.object(Ship), event.reflection(Ship)];
  const [buoy, hail] = [event.reflection(Buoy), event.interaction(Hail)];
  if (ship && event.discovery(Vehicle)) {
    ships.set(ship, Ship.defaults());
    return "discovered a vehicle";
  } else if (ship && update) {
    const state = Object.assign(ships.get(ship) ?? {}, update.partial());
    const tag = new TextDecoder().decode(update.tag);
    return `${json(state)} as ${json(event.reflection(Vehicle)?.values())}, tag "${tag}"`;
  } else if (ship && event.removal(Ship)) {
    return `gone at a speed of ${ships.get(ship)?.speed}`;
  } else if (buoy) {
    return json(buoy.values());
  } else if (hail) {
    const mayday = event.interaction(Mayday)?.partial();
    return `${json(mayday ?? hail.values())}${hail.target === own.handle ? ", directed" : ""}`;
  }
}
