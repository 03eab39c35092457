// Paints one moment of a scenario's map, inside labelled axes.

import { Chart } from "./chart.js";
import { RAMPS } from "./colours.js";
import { view } from "./controls.js";
import { h, printable, styled } from "./dom.js";
import { labelled } from "./format.js";
import { linear } from "./scale.js";

/** @import { Range } from "./scale.js" */
/** @import { Atlas, Drawn } from "./scene.js" */

/** Later kinds lie on top of earlier ones. */
const ORDER = ["grid", "outline", "trip", "positions"];
const MOST_HEIGHT = 400;
/** For a map that is mostly cells, which are mostly dark whatever the page is. */
const ON_CELLS = { ink: "#ffffff", paper: "#1b2230", line: "#ff9e6b" };
const MARGINS = { left: 46, right: 12 };

/**
 * The colours of a layer's values.
 * @param {Atlas["layers"][number]} layer
 */
export function rampOf(layer) {
  if (layer.kinds.has("grid")) return RAMPS.cells;
  return matchMedia("(prefers-color-scheme: dark)").matches ? RAMPS.onDark : RAMPS.onLight;
}

export class Painter {
  /**
   * @param {Atlas} atlas
   * @param {string} title
   * @param {number} most The width that it may take.
   */
  constructor(atlas, title, most) {
    this.atlas = atlas;
    // Points at the edge need room, and cells do not.
    const room = atlas.layers.some((it) => it.kinds.has("grid")) ? 0 : 0.08;
    const [xs, ys] = atlas.bounds.map(([low, high]) => {
      const margin = (high - low) * room;
      return /** @type {Range} */ ([low - margin, high + margin]);
    });
    // Both axes have one scale, unless that would leave only a sliver.
    const shape = Math.max(0.2, Math.min((ys[1] - ys[0]) / (xs[1] - xs[0]), 3)) || 1;
    const sides = MARGINS.left + MARGINS.right;
    const width = Math.floor(Math.min(most - sides, MOST_HEIGHT / shape));
    const height = Math.round(width * shape);
    const chart = new Chart({
      title,
      width: width + sides,
      height,
      x: { domain: xs, label: labelled("x", atlas.map.unit) },
      y: { domain: ys, isExact: true, label: labelled("y", atlas.map.unit) },
      margins: MARGINS,
    });
    const [across, down] = [width, height].map((it) => Math.round(it * devicePixelRatio));
    this.canvas = styled(h("canvas", { width: across, height: down }), {
      left: `${chart.left}px`,
      top: `${chart.top}px`,
      width: `${width}px`,
      height: `${height}px`,
    });
    chart.element.append(this.canvas);
    this.element = chart.element;
    this.pen = /** @type {CanvasRenderingContext2D} */ (this.canvas.getContext("2d"));
    this.x = linear(xs, [0, across]);
    this.y = linear(ys, [down, 0]);
    const style = getComputedStyle(document.documentElement);
    const [ink, paper, line] = ["--ink", "--card", "--edge"].map((it) =>
      style.getPropertyValue(it),
    );
    this.onPage = { ink, paper, line };
    this.inks = this.onPage;
    this.tints = atlas.tinted.map((_, place) => style.getPropertyValue(`--series-${place}`));
  }

  /**
   * @param {Drawn[]} drawn
   * @param {number} time
   */
  paint(drawn, time) {
    const { layers } = this.atlas;
    this.pen.clearRect(0, 0, this.canvas.width, this.canvas.height);
    const shown = drawn.filter(({ mark }) => !view.hiddenLayers.has(layers[mark[1]].name));
    shown.sort((a, b) => ORDER.indexOf(a.mark[2]) - ORDER.indexOf(b.mark[2]));
    const count = shown.reduce(
      (sum, { mark }) => sum + (mark[2] === "positions" ? mark[3].length / 2 : 0),
      0,
    );
    const radius = devicePixelRatio * Math.max(0.7, Math.min(4.5, 45 / Math.sqrt(count)));
    const [[west, east], [south, north]] = this.atlas.bounds;
    const cells = shown.reduce(
      (sum, { mark }) => sum + (mark[2] === "grid" ? mark[4].length * mark[3][2] ** 2 : 0),
      0,
    );
    this.inks = cells > ((east - west) * (north - south)) / 2 ? ON_CELLS : this.onPage;
    const palettes = layers.map((layer) => this.palette(layer));
    for (const { federate, mark } of shown) {
      const [start, layer, kind, geometry, values] = mark;
      const colours = palettes[layer];
      // On the bare page the dark end of the cells' colours would read as full.
      const isZeroEmpty = this.inks === this.onPage && layers[layer].range?.[0] === 0;
      const fill = (/** @type {number} */ value) =>
        isZeroEmpty && value === 0 ? "transparent" : colours(value);
      if (kind === "grid") this.grid(geometry, values.map(fill));
      if (kind === "outline") this.outline(geometry);
      if (kind === "trip") this.trip(geometry, start, time, colours(values[0]));
      if (kind === "positions") this.positions(geometry, (at) => colours(values[at]), radius);
      const isOnePoint = geometry.length === 2 && !this.atlas.crowds.has(federate);
      if (kind === "positions" && isOnePoint) this.name(geometry, federate);
    }
  }

  /**
   * @param {Atlas["layers"][number]} layer
   * @returns {(value: number | undefined) => string}
   */
  palette(layer) {
    const ramp = rampOf(layer);
    const step = linear(layer.range ?? [0, 1], [0, ramp.length - 1]);
    const plain = this.tints[this.atlas.tinted.indexOf(layer)] ?? this.inks.ink;
    return (value) => (value === undefined ? plain : ramp[Math.round(step(value))]);
  }

  /**
   * @param {number[]} geometry
   * @param {string[]} colours
   */
  grid([left, bottom, size, columns], colours) {
    colours.forEach((colour, at) => {
      const [x, y] = [left + size * (at % columns), bottom + size * Math.floor(at / columns)];
      // Whole pixels, or seams would show between the cells.
      const [x0, x1] = [Math.floor(this.x(x)), Math.ceil(this.x(x + size))];
      const [y0, y1] = [Math.floor(this.y(y + size)), Math.ceil(this.y(y))];
      this.pen.fillStyle = colour;
      this.pen.fillRect(x0, y0, x1 - x0, y1 - y0);
    });
  }

  /** @param {number[]} points */
  outline(points) {
    this.pen.beginPath();
    for (let at = 0; at < points.length; at += 2) {
      this.pen.lineTo(this.x(points[at]), this.y(points[at + 1]));
    }
    Object.assign(this.pen, { strokeStyle: this.inks.line, lineWidth: 2 * devicePixelRatio });
    this.pen.stroke();
  }

  /**
   * An arrowhead, as far along its way as it has come.
   * @param {number[]} geometry
   * @param {number} start
   * @param {number} time
   * @param {string} colour
   */
  trip([fromX, fromY, toX, toY, arrival], start, time, colour) {
    const [x0, y0, x1, y1] = [this.x(fromX), this.y(fromY), this.x(toX), this.y(toY)];
    const [x, y] = [
      linear([start, arrival], [x0, x1])(time),
      linear([start, arrival], [y0, y1])(time),
    ];
    const { pen } = this;
    pen.translate(x, y);
    pen.rotate(Math.atan2(y1 - y0, x1 - x0));
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.fillStyle = colour;
    pen.fill(ARROWHEAD);
    pen.resetTransform();
  }

  /**
   * @param {number[]} points
   * @param {(place: number) => string} colourOf
   * @param {number} radius
   */
  positions(points, colourOf, radius) {
    const { pen } = this;
    for (let at = 0; at < points.length; at += 2) {
      pen.fillStyle = colourOf(at / 2);
      pen.beginPath();
      pen.arc(this.x(points[at]), this.y(points[at + 1]), radius, 0, 2 * Math.PI);
      pen.fill();
    }
  }

  /**
   * Names a federate that is a single point.
   * @param {number[]} point
   * @param {number} federate
   */
  name([x, y], federate) {
    const [{ pen, canvas }, unit] = [this, devicePixelRatio];
    const text = printable(this.atlas.map.federates[federate] ?? "");
    Object.assign(pen, { font: `${11 * unit}px system-ui, sans-serif`, lineWidth: 3 * unit });
    Object.assign(pen, {
      fillStyle: this.inks.ink,
      strokeStyle: this.inks.paper,
      lineJoin: "round",
    });
    const { width } = pen.measureText(text);
    const left = Math.max(0, Math.min(this.x(x) - width / 2, canvas.width - width));
    const top = this.y(y) + (this.y(y) > canvas.height / 2 ? 16 : -8) * unit;
    pen.strokeText(text, left, top);
    pen.fillText(text, left, top);
  }
}

const ARROWHEAD = new Path2D("M6.5 0L-5 4.5L-2.5 0L-5 -4.5z");
