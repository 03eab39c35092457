"""A shop that sells from its stock, and orders more when that runs low."""

from fom import Delivery, Order
from wasmfed import Federate, Random, parameter, record


async def main(federate: Federate) -> None:
    Order.publish()
    Delivery.subscribe()
    await federate.regulate_and_constrain(lookahead=1)

    stock, on_order, reorder_at = 60, 0, 40
    profit, lost_sales = 0.0, 0
    while True:
        today = federate.time + 1
        for event in await federate.advance_to(today):
            if delivery := event.interaction(Delivery):
                size = delivery.values().size
                stock += size
                on_order -= size
        if today == 30:
            # The shop is cloned here, and each clone goes on with one of the options.
            reorder_at = await federate.decide("reorder_at", [20, 40, 60])

        demand = Random.stream().below(17)
        sold = min(demand, stock)
        stock -= sold
        lost_sales += demand - sold
        profit += parameter("margin", float) * sold - parameter("holding_cost", float) * stock
        record("profit", profit)
        record("lost_sales", lost_sales)

        if stock + on_order <= reorder_at:
            size = parameter("order_size", int)
            Order(size=size).send(today + 1)
            on_order += size
