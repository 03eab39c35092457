// A shop that sells from its stock, and orders more when that runs low.

import { Delivery, Order } from "fom";
import { parameter, Random, record } from "wasmfed";

/** @param {import("wasmfed").Federate} federate */
export default async function shop(federate) {
  Order.publish();
  Delivery.subscribe();
  await federate.regulateAndConstrain(1);

  let [stock, onOrder, reorderAt] = [60, 0, 40];
  let [profit, lostSales] = [0, 0];
  while (true) {
    const today = federate.time + 1;
    for (const event of await federate.advanceTo(today)) {
      const delivery = event.interaction(Delivery);
      if (delivery) {
        const { size } = delivery.values();
        stock += size;
        onOrder -= size;
      }
    }
    if (today === 30) {
      // The shop is cloned here, and each clone goes on with one of the options.
      reorderAt = await federate.decide("reorder_at", [20, 40, 60]);
    }

    const demand = Random.stream().below(17);
    const sold = Math.min(demand, stock);
    stock -= sold;
    lostSales += demand - sold;
    profit += parameter("margin") * sold - parameter("holding_cost") * stock;
    record("profit", profit);
    record("lost_sales", lostSales);

    if (stock + onOrder <= reorderAt) {
      const size = parameter("order_size");
      Order.send({ size }, today + 1);
      onOrder += size;
    }
  }
}
