// Acts that use the HLA's services and those of a study.

import { Buoy, Hail, Mayday, Ship, Vehicle } from "fom";
import { type Federate, HlaError, type Instance, map, record, Region, rti } from "wasmfed";

export type Act = (federate: Federate, other: Instance<Ship>) => void | Promise<unknown>;

export const objects: Act = async (federate) => {
  const ship = Ship.register();
  await federate.advanceTo(0);
  ship.update({ speed: 5, flag: "Åland" }, { time: 1, tag: "all" });
  ship.update({ speed: 6 }, 2);
  // These two arrive in one batch, so the RTI no longer knows the ship when the update is read.
  Vehicle.instance(ship.handle).update({ speed: 7 }, 3);
  ship.delete(3);
};

export const interactions: Act = (_, other) => {
  Hail.send({ words: "ahoy" }, 1);
  rti.retract(Hail.send({ words: "never mind" }, { time: 2, retractable: true }) ?? 0n);
  Hail.sendTo(other, { words: "you there" }, 3);
  Mayday.send({ words: "help", souls: 3 }, 4);
  Mayday.sendOnly({ words: "help" }, 5);
};

export const regions: Act = async (federate) => {
  const drifting = new Region({ X: [50, 60] });
  const buoy = Buoy.registerIn(["lit"], [drifting]);
  buoy.update({ lit: false }, 1);
  Hail.sendIn([drifting], { words: "far" }, 1);
  await federate.advanceTo(1);
  drifting.set({ X: [9, 19n] });
  await federate.advanceTo(2);
  buoy.update({ lit: true }, 3);
  Hail.sendIn([drifting], { words: "near" }, 3);
};

export const ownership: Act = async (federate, other) => {
  const later = () => federate.advanceTo(federate.time + 1);
  other.acquireIfAvailable(["speed"]);
  await later();
  console.log("unasked", other.owns("speed"));
  other.acquire(["flag"]);
  await later();
  console.log("denied", other.owns("flag"));
  other.acquire(["speed"]);
  await later();
  console.log("released", other.owns("speed"));

  const ship = Ship.register();
  await later();
  ship.offer();
  await federate.waitFor(({ callback }) => callback.tag === "request-divestiture-confirmation");
  ship.confirmDivestiture();
  await later();
  console.log("given", ship.owns("privilegeToDelete"));
};

export const requests: Act = async (federate, other) => {
  other.requestUpdate(["flag"]);
  console.log((await federate.waitFor((event) => event.reflection(Ship))).partial().flag);
  rti.reserveObjectInstanceNames(["Vasa"]);
  await federate.waitFor(
    ({ callback }) => callback.tag === "object-instance-name-reservation-succeeded",
  );
  console.log(Ship.register("Vasa").name);
  rti.registerFederationSynchronizationPoint("dawn", new Uint8Array(), []);
  await federate.synchronize("dawn");
  console.log("synchronized");
  try {
    other.update({ speed: 1 });
  } catch (error) {
    console.log(error instanceof HlaError && error.kind);
  }
};

export const advances: Act = async (federate) => {
  const waits = [
    "advanceTo",
    "advanceToAvailable",
    "nextMessage",
    "nextMessageAvailable",
    "flushQueue",
  ] as const;
  for (const wait of waits) {
    await federate[wait](federate.time + 1);
    console.log(federate.time);
  }
};

export const decisions: Act = async (federate) => {
  const first = await federate.decide("course", [1, 2]);
  const again = await federate.decide("course", [1, 2]);
  const anew = await federate.decideAnew("course", "later", [1, 2]);
  const storm = await federate.decideByChance("storm", [
    [false, 0.9],
    [true, 0.1],
  ]);
  record("digits", first * 1000 + again * 100 + anew * 10 + Number(storm));
  record("noise", Math.random());
  Hail.send({ words: `course ${first}` }, 1);
};

export const saves: Act = async (federate) => {
  let distance = 0;
  const save = await federate.save("dawn");
  distance += 5;
  await federate.advanceTo(2);
  console.log(save, distance);
  if (save === "made") await federate.restore("dawn");
  await federate.restore("dusk").catch((error) => console.log(error.message));
};

export const drawing: Act = () => {
  map.outline("roads", [[0, 0], { x: 8, y: 0 }]);
  map.positions("depots", new Set([[8, 5] as const]), [45]);
  map.trip("lorries", [0, 0], [8, 0], 2.5);
  map.grid("demand", [0, 0], 4, 2, new Float32Array([3, 1, 0, 7]));
};
