// The frame of a chart: its axes, and a cursor that follows the pointer or the arrow keys.

import { append, h, s, styled } from "./dom.js";
import { CHARACTER_WIDTH, fitted, precise } from "./format.js";
import { linear, opened, rounded, ticks } from "./scale.js";

/** @import { Range } from "./scale.js" */
/** @import { Child } from "./types.js" */
/** @typedef {{ domain: Range, label: string, isExact?: boolean, isWhole?: boolean }} Axis */

/** Below this width, labels go above their marks and not beside them. */
export const NARROW = 640;

export class Chart {
  /**
   * @param {object} plan
   * @param {string} plan.title What it shows, for those who cannot see it.
   * @param {number} plan.width
   * @param {number} plan.height Of the plot, without its margins.
   * @param {Axis} plan.x If it is whole, so are its ticks.
   * @param {Axis} [plan.y] Unless it is exact, it is widened to round values.
   * @param {{ left?: number, right?: number, top?: number }} [plan.margins]
   */
  constructor({ title, width, height, x, y, margins = {} }) {
    const { domain, ticks: round } = rounded(y?.domain ?? [0, 1], height / 50);
    const yTicks = y?.isExact ? ticks(y.domain, height / 50) : y ? round : [];
    const yWidth = Math.max(0, ...yTicks.map((tick) => precise(tick).length)) * CHARACTER_WIDTH;
    this.left = margins.left ?? Math.ceil(yWidth) + 12;
    this.right = width - (margins.right ?? 18);
    this.top = (margins.top ?? 6) + (y ? 22 : 0);
    this.bottom = this.top + height;
    this.x = linear(opened(x.domain), [this.left, this.right]);
    this.y = linear(y?.isExact ? y.domain : domain, [this.bottom, this.top]);
    this.svg = s("svg", { width, height: this.bottom + 42, role: "img", "aria-label": title });
    this.element = h("div", { class: "chart" }, this.svg);

    for (const tick of yTicks) {
      const at = this.y(tick);
      this.add(s("path", { class: "grid", d: `M${this.left} ${at}H${this.right}` }));
      this.text(this.left - 7, at + 4, precise(tick), "tick end");
    }
    if (y) this.text(0, 12, fitted(y.label, width), "title");
    const longest = Math.max(...ticks(opened(x.domain), 5).map((tick) => precise(tick).length), 3);
    const room = 44 + longest * CHARACTER_WIDTH;
    const xTicks = ticks(opened(x.domain), Math.min(9, (this.right - this.left) / room));
    for (const tick of x.isWhole ? xTicks.filter(Number.isInteger) : xTicks) {
      this.add(s("path", { class: "axis", d: `M${this.x(tick)} ${this.bottom}v5` }));
      this.text(this.x(tick), this.bottom + 18, precise(tick), "tick middle");
    }
    this.add(s("path", { class: "axis", d: `M${this.left} ${this.bottom}H${this.right}` }));
    const middle = (this.left + this.right) / 2;
    this.text(middle, this.bottom + 37, fitted(x.label, this.right - this.left), "title middle");
  }

  /** @param {Child[]} marks */
  add(...marks) {
    append(this.svg, marks);
  }

  /**
   * @param {number} x
   * @param {number} y
   * @param {Child} text
   * @param {string} classes
   */
  text(x, y, text, classes) {
    this.add(s("text", { x, y, class: classes }, text));
  }

  /**
   * Marks moments with upright lines, and names those for which there is room.
   * @param {[time: number, label: string][]} moments In order of time.
   */
  markMoments(moments) {
    let free = this.left;
    for (const [time, label] of moments) {
      const [at, text] = [this.x(time), fitted(label, (this.right - this.left) / 2)];
      this.add(s("path", { class: "moment", d: `M${at} ${this.top - 3}V${this.bottom}` }));
      const width = text.length * CHARACTER_WIDTH;
      const start = Math.min(Math.max(at - width / 2, free), this.right - width);
      if (start >= free && start <= at + 8) {
        this.text(start + width / 2, this.top - 8, text, "remark middle");
        free = start + width + 6;
      }
    }
  }

  /**
   * Lets the reader visit each of some values of x, and read what is there.
   * @param {number[]} stops In rising order.
   * @param {(stop: number) => Child} describe
   */
  probe(stops, describe) {
    if (stops.length === 0) return;
    const cursor = s("path", { class: "cursor" });
    const tip = h("div", { class: "tip", role: "status" });
    let current = -1;
    const visit = (/** @type {number} */ index) => {
      current = Math.max(0, Math.min(index, stops.length - 1));
      const at = this.x(stops[current]);
      cursor.setAttribute("d", `M${at} ${this.top}V${this.bottom}`);
      tip.replaceChildren();
      append(tip, describe(stops[current]));
      const left = at > (this.left + this.right) / 2 ? at - tip.offsetWidth - 12 : at + 12;
      const fitting = Math.max(0, Math.min(left, this.element.clientWidth - tip.offsetWidth));
      styled(tip, { left: `${fitting}px`, top: `${this.top}px` });
    };
    const leave = () => {
      cursor.removeAttribute("d");
      tip.replaceChildren();
    };
    const point = (/** @type {PointerEvent} */ event) => {
      const at = event.clientX - this.svg.getBoundingClientRect().left;
      const distance = (/** @type {number} */ index) => Math.abs(this.x(stops[index]) - at);
      visit(stops.reduce((best, _, index) => (distance(index) < distance(best) ? index : best), 0));
    };
    const press = (/** @type {KeyboardEvent} */ event) => {
      const stride = event.shiftKey ? 10 : 1;
      const steps = { ArrowLeft: -stride, ArrowRight: stride, Home: -Infinity, End: Infinity };
      const step = new Map(Object.entries(steps)).get(event.key);
      if (event.key === "Escape") leave();
      if (step === undefined) return;
      event.preventDefault();
      visit(current + step);
    };
    this.add(cursor);
    const label = `${this.svg.getAttribute("aria-label")}. The arrow keys read its values.`;
    const access = { tabindex: 0, role: "group", "aria-label": label, "data-key": label };
    const pointer = { onpointermove: point, onpointerdown: point, onpointerleave: leave };
    const keys = { onkeydown: press, onblur: leave };
    this.element = h("div", { class: "chart", ...access, ...pointer, ...keys }, this.svg, tip);
  }
}

/**
 * A line of a cursor's text.
 * @param {Child} label
 * @param {string} value
 */
export function reading(label, value) {
  return h("div", { class: "reading" }, h("span", {}, label), h("b", {}, value));
}

/**
 * A coordinate, without the digits that no screen shows.
 * @param {number} value
 */
export function px(value) {
  return Math.round(value * 10) / 10;
}
