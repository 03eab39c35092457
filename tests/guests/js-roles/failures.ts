// Acts that fail. The tests find a line by the comment at its end.

import { Hail, Mayday } from "fom";
import { type Federate, rti } from "wasmfed";

interface Boiler {
  pressure: number;
}

function check(boiler: Boiler): void {
  if (boiler.pressure > 9) throw new RangeError("the boiler has burst"); // check
}

async function stoke(federate: Federate): Promise<void> {
  await federate.advanceTo(1);
  check({ pressure: 10 }); // stoke
}

export async function exception(federate: Federate) {
  await stoke(federate); // exception
}

export async function forgotten(federate: Federate) {
  void stoke(federate); // forgotten
  await federate.waitFor(() => false);
}

export function rejection() {
  void Promise.resolve().then(() => check({ pressure: 11 })); // rejection
}

export async function refusal(federate: Federate) {
  await federate.advanceTo(-1); // refusal
}

export function recursion(): void {
  recursion(); // recursion
}

export function timer() {
  setTimeout(() => {}, 10); // timer
}

export function incomplete() {
  Mayday.send({ words: "help" } as Mayday, 1); // incomplete
}

export async function closure(federate: Federate) {
  await federate.withState({ check }).advanceTo(1); // closure
}

export function unawaited(federate: Federate) {
  console.log(Number(federate.decide("tills", [1]))); // unawaited
}

export function stuck() {
  return new Promise(() => {});
}

export function text() {
  throw "just text";
}

export function garble() {
  const [{ handle }] = Hail.encode({ words: "" });
  const values = [{ handle, value: Uint8Array.of(0, 0, 0, 9) }];
  rti.sendInteraction(Hail.handle, values, new Uint8Array(), { tag: "at", val: 1 });
}
