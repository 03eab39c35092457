"""Recording for the map, which a run's report plays back.

A map has layers, whose names are federation-wide. A point is `(x, y)`: `x` grows to the right and
`y` upwards, in any one unit. Everything is recorded at the federate's logical time.
"""

from collections.abc import Iterable

from wasmfed import rti

__all__ = ["Point", "grid", "outline", "positions", "trip"]

Point = tuple[float, float]


def positions(layer: str, points: Iterable[Point], values: Iterable[float] = ()) -> None:
    """Records where things are, in place of this federate's earlier positions on the layer.

    `values` colours them: it is empty, or has one for each point.
    """
    rti.record_positions(layer, [rti.Point(*point) for point in points], values)


def trip(layer: str, start: Point, end: Point, arrival: float, value: float | None = None) -> None:
    """Records something that leaves `start` now, and vanishes at `end` at the time `arrival`.

    It moves in a straight line. `value` colours it.
    """
    rti.record_trip(layer, rti.Point(*start), rti.Point(*end), arrival, value)


def grid(
    layer: str, corner: Point, cell_size: float, columns: int, values: Iterable[float]
) -> None:
    """Records square cells, in place of this federate's earlier grid on the layer.

    `values` has rows of `columns` cells, from the bottom left `corner` on.
    """
    rti.record_grid(layer, rti.Point(*corner), cell_size, columns, values)


def outline(layer: str, points: Iterable[Point]) -> None:
    """Records a line through two points or more, such as a road. It stays from now on."""
    rti.record_outline(layer, [rti.Point(*point) for point in points])
