// The map: two scenarios side by side, played back over time.

import { NARROW } from "./chart.js";
import { seriesClass } from "./colours.js";
import { SIDES, pairSelects, view } from "./controls.js";
import { h, note, styled } from "./dom.js";
import { labelled, number } from "./format.js";
import { Painter, rampOf } from "./painter.js";
import { Atlas } from "./scene.js";

/** @import { Study } from "./study.js" */
/** @import { Content, MapData } from "./types.js" */

/** A playback takes so many milliseconds, or less if it has few frames. */
const DURATION = 20_000;
const LONGEST_FRAME = 600;

/** @type {WeakMap<MapData, Atlas>} */
const atlases = new WeakMap();

/** The player is made once, so that it goes on while the page is drawn again. */
const player = {
  /** @type {number[]} */
  stops: [],
  /** @type {(time: number) => void} */
  paint: () => {},
  timer: 0,
  button: h("button", { class: "play", "data-key": "play", onclick: toggle }, "Play"),
  slider: h("input", { type: "range", "data-key": "time", "aria-label": "Time", oninput: slide }),
  clock: h("output", { "aria-live": "off" }),
};

/**
 * @param {Study} study
 * @param {number} width
 * @returns {Content | null}
 */
export function map(study, width) {
  const { map, scenarios } = study.data;
  if (!map) return null;
  const atlas = atlases.get(map) ?? new Atlas(map, study.end);
  atlases.set(map, atlas);

  const mapped = Object.keys(map.scenarios).map(Number);
  const stand = (/** @type {number} */ side) =>
    [study.pair[side], study.data.pair[side], mapped[side]].find((it) => mapped.includes(it));
  const pair = [stand(0), stand(1)].flatMap((place) => place ?? []);
  const scenes = pair.map((place) => atlas.scene(place));
  const room = width < NARROW || pair.length < 2 ? width : (width - 24) / 2;
  const painters = pair.map((it) => new Painter(atlas, `The map of ${scenarios[it].id}`, room));

  player.stops = atlas.stops;
  player.slider.max = String(atlas.stops.length - 1);
  player.paint = (time) => {
    player.clock.textContent = study.when(time);
    player.slider.setAttribute("aria-valuetext", player.clock.textContent);
    painters.forEach((painter, side) => painter.paint(scenes[side].at(time), time));
  };
  const time = view.mapTime ?? atlas.mostTelling(scenes);
  go(
    Math.max(
      0,
      atlas.stops.findLastIndex((stop) => stop <= time),
    ),
  );

  const figures = painters.map(({ element }, side) => {
    const { id, status, ended } = scenarios[pair[side]];
    const fate = ended !== null && ` (${status} at ${study.when(ended)})`;
    const caption = h("figcaption", {}, h("b", {}, SIDES[side]), " ", id, fate);
    return h("figure", {}, caption, element);
  });
  const [shown, all] = [mapped.length, study.data.scenarioCount].map(number);
  const body = [
    h("div", { class: "player" }, player.button, player.slider, player.clock),
    h("div", { class: "plots maps" }, figures),
    h(
      "div",
      { class: "layers" },
      atlas.layers.map((it) => layerKey(it, atlas.tinted.indexOf(it))),
    ),
    note(
      shown !== all && `The report has maps of ${shown} of ${all} scenarios.`,
      map.frames !== null && `It keeps about ${map.frames} frames.`,
      map.stride > 1 &&
        `It keeps one in ${number(map.stride)} points and trips, and averages cells.`,
      map.isMissingLayers && `It has only the first ${map.layers.length} layers.`,
    ),
  ];
  return { controls: pairSelects(pair, mapped, study), body };
}

/**
 * A layer's switch, and the colours of its values.
 * @param {Atlas["layers"][number]} layer
 * @param {number} tint Its place among the layers that have the colour of a series, or -1.
 */
function layerKey(layer, tint) {
  const { name, unit, range } = layer;
  const onchange = () => {
    view.hiddenLayers[box.checked ? "delete" : "add"](name);
    go(player.slider.valueAsNumber);
  };
  const checked = !view.hiddenLayers.has(name);
  const box = h("input", { type: "checkbox", "data-key": `layer ${name}`, checked, onchange });
  const background = `linear-gradient(to right, ${rampOf(layer).join(", ")})`;
  const ramp = range && [number(range[0]), styled(h("i"), { background }), number(range[1])];
  const dot = tint >= 0 && h("i", { class: seriesClass(tint) });
  return h("label", {}, box, labelled(name, unit), h("span", { class: "ramp" }, ramp, dot));
}

/** @param {number} stop */
function go(stop) {
  player.slider.value = String(stop);
  player.paint(player.stops[stop]);
}

function slide() {
  view.mapTime = player.stops[player.slider.valueAsNumber];
  player.paint(view.mapTime);
}

function toggle() {
  const { slider, stops } = player;
  const isAtEnd = () => slider.valueAsNumber >= player.stops.length - 1;
  const advance = () => {
    if (isAtEnd()) return toggle();
    slider.stepUp();
    slide();
  };
  clearInterval(player.timer);
  if (!player.timer && isAtEnd()) go(0);
  const frame = Math.min(DURATION / stops.length, LONGEST_FRAME);
  player.timer = player.timer ? 0 : window.setInterval(advance, frame);
  player.button.textContent = player.timer ? "Pause" : "Play";
}
