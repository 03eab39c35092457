// What is on the map of a scenario at a time, and the ranges that all times and scenarios share.

import { SERIES } from "./colours.js";
import { distinct, extent, grouped, latest, linear, opened } from "./scale.js";

/** @import { Range } from "./scale.js" */
/** @import { MapData, Mark } from "./types.js" */
/** @typedef {{ federate: number, mark: Mark }} Drawn */

/** The slider has so many stops, unless the map changes at fewer times. */
const MOST_STOPS = 720;
/** So many times are tried in the search for the one at which two scenarios differ most. */
const TRIES = 60;
/** That search counts points in so many squares along each axis. */
const SQUARES = 8;

export class Atlas {
  /**
   * @param {MapData} map
   * @param {number} end The run's.
   */
  constructor(map, end) {
    this.map = map;
    const marks = map.sheets.flatMap(([, marks]) => marks);
    const corners = marks.flatMap(cornersOf);
    /** @type {Range[]} Those of x and of y. */
    this.bounds = [0, 1].map((axis) => opened(extent(corners.map((corner) => corner[axis]))));
    this.layers = map.layers.map(([name, unit], place) => {
      const own = marks.filter(([, layer]) => layer === place);
      const ranges = own.flatMap(([, , , , values]) => (values.length > 0 ? extent(values) : []));
      const range = ranges.length > 0 ? opened(extent(ranges)) : null;
      return { name, unit, range, kinds: new Set(own.map(([, , kind]) => kind)) };
    });
    const plain = this.layers.filter((it) => it.kinds.has("positions") && !it.range);
    /** The layers that get the colour of a series: points without values, if several have such. */
    this.tinted = plain.length > 1 ? plain.slice(0, SERIES) : [];
    const isMany = (/** @type {Mark} */ [, , kind, points]) =>
      kind === "positions" && points.length > 2;
    /** The federates that ever draw several points at once, and so are no point themselves. */
    this.crowds = new Set(map.sheets.flatMap(([who, marks]) => (marks.some(isMany) ? [who] : [])));

    const arrivals = marks.flatMap(([, , kind, geometry]) =>
      kind === "trip" ? [geometry[4]] : [],
    );
    const times = distinct(marks.map(([time]) => time));
    const last = Math.max(times[times.length - 1], Math.min(extent([0, ...arrivals])[1], end));
    const evenly = linear([0, MOST_STOPS], [times[0], last]);
    /** The times that the slider can show. */
    this.stops =
      arrivals.length === 0 && times.length <= MOST_STOPS
        ? times
        : distinct(Array.from({ length: MOST_STOPS + 1 }, (_, index) => evenly(index)));
    /** @type {Map<number, Scene>} */
    this.scenes = new Map();
  }

  /** @param {number} scenario Its place in the list. */
  scene(scenario) {
    const scene = this.scenes.get(scenario) ?? new Scene(this.map, scenario);
    this.scenes.set(scenario, scene);
    return scene;
  }

  /**
   * The time at which some scenes differ most: by their cells, by where their points are, and by
   * the marks that only one has.
   * @param {Scene[]} scenes
   */
  mostTelling(scenes) {
    const stride = Math.ceil(this.stops.length / TRIES);
    let [best, most] = [this.stops[this.stops.length >> 1], 0];
    for (const time of this.stops.filter((_, index) => index % stride === 0)) {
      const marks = scenes.flatMap((scene) => scene.at(time).map((it) => it.mark));
      const alike = grouped(marks, (it) => (it[2] === "grid" ? [it[1], it[3]].join() : it));
      const sum = [...alike.values()].reduce((sum, [a, b]) => sum + this.distance(a, b), 0);
      const difference = sum + this.displaced(scenes, time) / 100;
      if (difference > most) [best, most] = [time, difference];
    }
    return best;
  }

  /**
   * How many points of one scene have no counterpart in the same square and layer of the other.
   * @param {Scene[]} scenes
   * @param {number} time
   */
  displaced(scenes, time) {
    const [column, row] = this.bounds.map((range) => linear(range, [0, SQUARES]));
    /** @type {Map<string, number>} */
    const excess = new Map();
    scenes.forEach((scene, side) => {
      for (const [, layer, kind, points] of scene.at(time).map((it) => it.mark)) {
        for (let at = 0; kind === "positions" && at < points.length; at += 2) {
          const square = [layer, column(points[at]), row(points[at + 1])].map(Math.floor).join();
          excess.set(square, (excess.get(square) ?? 0) + (side === 0 ? 1 : -1));
        }
      }
    });
    return [...excess.values()].reduce((sum, count) => sum + Math.abs(count), 0);
  }

  /**
   * @param {Mark} mark
   * @param {Mark | undefined} other
   */
  distance([, layer, , , values], other) {
    const range = this.layers[layer].range ?? [0, 1];
    const share = linear(range, [0, 1]);
    const squares = values.map((it, at) => (share(it) - share(other?.[4][at] ?? range[0])) ** 2);
    return squares.reduce((sum, square) => sum + square, other ? 0 : 0.01);
  }
}

export class Scene {
  /**
   * @param {MapData} map
   * @param {number} scenario
   */
  constructor(map, scenario) {
    const drawn = map.scenarios[scenario].flatMap((sheet) => {
      const [federate, marks] = map.sheets[sheet];
      return marks.map((mark) => ({ federate, mark }));
    });
    drawn.sort((a, b) => a.mark[0] - b.mark[0]);
    const isState = (/** @type {Drawn} */ { mark }) => ["positions", "grid"].includes(mark[2]);
    const tracks = grouped(drawn.filter(isState), (it) =>
      [it.federate, it.mark[1], it.mark[2]].join(),
    );
    /** Each is a series of marks of which the latest counts. */
    this.tracks = [...tracks.values()].map((track) => ({
      federate: track[0].federate,
      marks: track.map((it) => it.mark),
    }));
    this.others = drawn.filter((it) => !isState(it));
  }

  /**
   * @param {number} time
   * @returns {Drawn[]}
   */
  at(time) {
    const states = this.tracks.flatMap(({ federate, marks }) => {
      const mark = latest(marks, time);
      return mark ? [{ federate, mark }] : [];
    });
    const isThere = (/** @type {Drawn} */ { mark: [start, , kind, geometry] }) =>
      start <= time && (kind === "outline" || time <= geometry[4]);
    return states.concat(this.others.filter(isThere));
  }
}

/**
 * Two opposite corners of the rectangle around a mark, or none if it is empty.
 * @param {Mark} mark
 * @returns {number[][]}
 */
function cornersOf([, , kind, geometry, values]) {
  if (kind === "grid") {
    const [x, y, size, columns] = geometry;
    return [
      [x, y],
      [x + size * columns, y + (size * values.length) / columns],
    ];
  }
  const coordinates = kind === "trip" ? geometry.slice(0, 4) : geometry;
  const [xs, ys] = [0, 1].map((axis) => extent(coordinates.filter((_, at) => at % 2 === axis)));
  return coordinates.length > 0 ? [0, 1].map((end) => [xs[end], ys[end]]) : [];
}
