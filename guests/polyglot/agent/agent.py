"""An agent: it orders every day and a half, and once far more than usual."""

from math import floor

from fom import Order
from wasmfed import Federate, Random, parameter, record, rti

FIRST_ORDER_DAY = 4.0
DAYS_BETWEEN_ORDERS = 1.5
# An order is issued up to this many days before it reaches the factory.
DAYS_IN_THE_POST = 2.0


async def main(federate: Federate) -> None:
    Order.publish()
    latest = Order.register()
    await federate.regulate(lookahead=1)

    agent, agents = rti.get_identity().index, len(rti.get_federates_of_type("agent"))
    issued = 0
    while True:
        today = federate.time
        arrival, size = plan_order(issued)
        if arrival > today + DAYS_IN_THE_POST:
            await federate.advance_to(today + 1)
        else:
            latest.update(Order(index=issued * agents + agent, size=size), max(arrival, today + 1))
            issued += 1
            record("orders_issued", issued)


def plan_order(number: int) -> tuple[float, int]:
    """An order's day of arrival and its size. The large one replaces the routine one nearest it."""
    large_day = parameter("large_order_day", float)
    if number == max(0, nearest((large_day - FIRST_ORDER_DAY) / DAYS_BETWEEN_ORDERS)):
        return large_day, parameter("large_order_size", int)
    size = nearest(Random.keyed(number, 0).uniform(100, 160))
    return FIRST_ORDER_DAY + DAYS_BETWEEN_ORDERS * number, size


def nearest(value: float) -> int:
    """Unlike `round`, it takes halves up."""
    return floor(value + 0.5)
