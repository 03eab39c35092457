// Reads a report as a person would: its words, figures, tables and colours.

import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";

/** @import { Locator, Page } from "playwright-core" */

/**
 * Asserts that a part of the page has some text.
 * @param {Page} page
 * @param {string} selector
 * @param {string} expected
 */
export async function says(page, selector, expected) {
  const text = (await page.locator(selector).allTextContents()).join(" ").replaceAll("\u00a0", " ");
  assert.ok(text.includes(expected), `no "${expected}" in ${selector}: ${text}`);
}

/**
 * Asserts that a text has these figures and no others, each rounded to four digits or more.
 * @param {string} text
 * @param {number[]} expected
 */
export function assertShows(text, expected) {
  const figures = text.replaceAll("−", "-").match(/-?\d[\d,]*(\.\d+)?/g) ?? [];
  const isClose = (/** @type {number} */ value, /** @type {number} */ at) =>
    Math.abs(Number(figures[at].replaceAll(",", "")) - value) <=
    Math.min(0.5, Math.abs(value) / 1999);
  assert.ok(figures.length === expected.length && expected.every(isClose), `${text} ≠ ${expected}`);
}

/**
 * The text of each cell of a section's tables, by row.
 * @param {Page} page
 * @param {string} section
 */
export function cells(page, section) {
  return page.locator(`${section} tbody tr`).evaluateAll((rows) =>
    rows.map((row) =>
      [...row.children].map((cell) =>
        [...cell.childNodes]
          .map((it) => it.textContent)
          .join(" ")
          .trim(),
      ),
    ),
  );
}

/**
 * The cells of the table's CSV file, none of which may hold a comma.
 * @param {Page} page
 */
export async function downloaded(page) {
  const button = page.getByRole("button", { name: "Download CSV" });
  const [download] = await Promise.all([page.waitForEvent("download"), button.press("Enter")]);
  const text = await readFile(await download.path(), "utf8");
  return text
    .trim()
    .split("\r\n")
    .map((line) => line.split(","));
}

/**
 * The red, green, blue and alpha of a canvas, at shares of its width and its height.
 * @param {Locator} canvas
 * @param {number} x
 * @param {number} y
 */
export function pixel(canvas, x, y) {
  return canvas.evaluate(
    (/** @type {HTMLCanvasElement} */ source, [x, y]) => {
      // A copy, since the browser warns of a canvas that is read often.
      const pen = new OffscreenCanvas(1, 1).getContext("2d");
      pen?.drawImage(source, -Math.round(x * source.width), -Math.round(y * source.height));
      return [...(pen?.getImageData(0, 0, 1, 1).data ?? [])];
    },
    [x, y],
  );
}

/**
 * Moves the map's slider to its first stop at or after a time.
 * @param {Page} page
 * @param {number} time
 */
export async function showTime(page, time) {
  const slider = page.getByRole("slider");
  let [low, high] = [0, Number(await slider.getAttribute("max"))];
  while (low < high) {
    const middle = (low + high) >> 1;
    await slider.fill(String(middle));
    const clock = await page.locator("#map output").innerText();
    if (Number(clock.replace(/[^\d.]/g, "")) < time) low = middle + 1;
    else high = middle;
  }
  await slider.fill(String(low));
}

/**
 * How many pixels of each canvas have exactly a colour.
 * @param {Locator} canvases
 * @param {string} colour Such as `rgb(0, 114, 178)`.
 */
export function pixelsOf(canvases, colour) {
  return canvases.evaluateAll((/** @type {HTMLCanvasElement[]} */ sources, colour) => {
    const wanted = [...(colour.match(/\d+/g) ?? []).map(Number), 255];
    return sources.map((source) => {
      const pen = new OffscreenCanvas(source.width, source.height).getContext("2d");
      pen?.drawImage(source, 0, 0);
      const data = pen?.getImageData(0, 0, source.width, source.height).data ?? [];
      let count = 0;
      for (let at = 0; at < data.length; at += 4) {
        if (wanted.every((value, channel) => data[at + channel] === value)) count += 1;
      }
      return count;
    });
  }, colour);
}

/**
 * What the map shows of each scenario, as data that can be compared.
 * @param {Page} page
 */
export function pictures(page) {
  return page
    .locator("#map canvas")
    .evaluateAll((all) => all.map((it) => /** @type {HTMLCanvasElement} */ (it).toDataURL()));
}
