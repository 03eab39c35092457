// Recording for the map, which a run's report plays back. Layers are federation-wide, and
// everything is recorded at the federate's logical time.

import * as rti from "./rti.js";

/** A place on the map, in any one unit. `x` grows to the right, and `y` upwards. */
export type Point = rti.Point | readonly [x: number, y: number];

function toPoint(point: Point): rti.Point {
  return "x" in point ? point : { x: point[0], y: point[1] };
}

/**
 * Records where things are, in place of this federate's earlier positions on the layer. `values`
 * colours them, with one for each point.
 */
export function positions(
  layer: string,
  points: Iterable<Point>,
  values: Iterable<number> = [],
): void {
  rti.recordPositions(layer, Array.from(points, toPoint), Float64Array.from(values));
}

/**
 * Records something that leaves `start` now and moves in a straight line, to vanish at `end` at
 * the time `arrival`. `value` colours it.
 */
export function trip(
  layer: string,
  start: Point,
  end: Point,
  arrival: rti.LogicalTime,
  value?: number,
): void {
  rti.recordTrip(layer, toPoint(start), toPoint(end), arrival, value);
}

/**
 * Records square cells, in place of this federate's earlier grid on the layer. `values` has rows
 * of `columns` cells, from the bottom left `corner` on.
 */
export function grid(
  layer: string,
  corner: Point,
  cellSize: number,
  columns: number,
  values: Iterable<number>,
): void {
  rti.recordGrid(layer, toPoint(corner), cellSize, columns, Float64Array.from(values));
}

/** Records a line through two points or more, such as a road. It stays from now on. */
export function outline(layer: string, points: Iterable<Point>): void {
  rti.recordOutline(layer, Array.from(points, toPoint));
}
