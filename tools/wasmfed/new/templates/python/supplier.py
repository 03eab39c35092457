"""A supplier that delivers each order after a few days."""

import math

from fom import Delivery, Order
from wasmfed import Federate, Random, parameter, record


async def main(federate: Federate) -> None:
    Order.subscribe()
    Delivery.publish()
    await federate.regulate_and_constrain(lookahead=1)

    deliveries = 0
    while True:
        for event in await federate.next_message(math.inf):
            if order := event.interaction(Order):
                shortest = parameter("shortest_trip", float)
                trip = Random.stream().uniform(shortest, parameter("longest_trip", float))
                Delivery(size=order.values().size).send(federate.time + trip)
                deliveries += 1
                record("deliveries", deliveries)
