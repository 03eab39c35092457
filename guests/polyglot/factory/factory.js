// The factory: it makes orders in turn, and chooses a policy when one is above its limit.

import { DeliveryReport, Order, Products } from "fom";
import { parameter, record } from "wasmfed";

import { POLICIES, planShift } from "./policy.js";

/** From the start of a unit's manufacture until a carrier can take it. */
const DAYS_TO_MAKE = 18;

/**
 * An order that is not yet fully delivered.
 * @typedef {{ due: number, toStart: number, toDeliver: number }} Job
 */

/** @param {import("wasmfed").Federate} federate */
export default async function (federate) {
  Order.subscribe();
  DeliveryReport.subscribe();
  Products.publish();
  const dock = Products.register();
  await federate.regulateAndConstrain(1);

  /** @type {Map<number, Job>} By the order's index, oldest first. */
  const jobs = new Map();
  /** @type {{ policy: import("./policy.js").Policy, since: number } | undefined} */
  let chosen;
  let [received, penalties, capacityCost] = [0, 0, 0];
  for (;;) {
    const today = federate.time + 1;
    for (const event of await federate.advanceTo(today)) {
      const order = event.reflection(Order)?.values();
      if (order) {
        const due = today + parameter("promised_days");
        jobs.set(order.index, { due, toStart: order.size, toDeliver: order.size });
        received += 1;
        if (!chosen && order.size > parameter("limit")) {
          chosen = { policy: await federate.decide("policy", POLICIES), since: today };
        }
      }
      const report = event.interaction(DeliveryReport)?.values();
      if (report) {
        const job = jobs.get(report.index);
        if (!job) throw new Error("a carrier delivered what was never ordered");
        job.toDeliver -= report.amount;
        if (job.toDeliver <= 0) jobs.delete(report.index);
      }
    }

    const backlog = [...jobs.values()].reduce((sum, job) => sum + job.toStart, 0);
    const shift = planShift(chosen?.policy ?? "normal", backlog, today - (chosen?.since ?? 0));
    let overdue = 0;
    for (const [index, job] of jobs) {
      const amount = Math.min(job.toStart, shift.units);
      if (amount > 0) {
        dock.update({ amount, index, date: job.due }, today + DAYS_TO_MAKE);
        job.toStart -= amount;
        shift.units -= amount;
      }
      if (job.due <= today) overdue += job.toDeliver;
    }

    penalties += overdue * parameter("penalty");
    capacityCost += shift.extraCost;
    record("orders_received", received);
    record("backlog", backlog);
    record("penalties", penalties);
    record("cost", penalties + capacityCost);
  }
}
