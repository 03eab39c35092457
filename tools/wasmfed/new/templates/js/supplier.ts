// A supplier that delivers each order after a few days. TypeScript builds just as JavaScript does.

import { Delivery, Order } from "fom";
import { type Federate, parameter, Random, record } from "wasmfed";

export default async function supplier(federate: Federate) {
  Order.subscribe();
  Delivery.publish();
  await federate.regulateAndConstrain(1);

  let deliveries = 0;
  while (true) {
    for (const event of await federate.nextMessage()) {
      const order = event.interaction(Order);
      if (order) {
        const { size } = order.values();
        const trip = Random.stream().uniform(parameter("shortest_trip"), parameter("longest_trip"));
        Delivery.send({ size }, federate.time + trip);
        deliveries += 1;
        record("deliveries", deliveries);
      }
    }
  }
}
