// Checks a run's report against its other results: `report.js CHECK RUN`.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";

import { visit } from "./browser.js";
import {
  assertShows,
  cells,
  downloaded,
  pictures,
  pixel,
  pixelsOf,
  says,
  showTime,
} from "./reading.js";

/** @import { Page } from "playwright-core" */
/**
 * @typedef {object} Results
 * @property {{ id: string, digest: string, choices: Record<string, string>, metrics: Record<string, number> }[]} scenarios
 * @property {{ metric: string, decision: string, option: string, mean: number, low: number, high: number }[]} summary
 * @property {{ time: number, federate: string, kind: string }[]} clonings
 * @property {Record<string, number>} stats
 */

const [check, run] = process.argv.slice(2);
/** @type {Results} */
const { scenarios, summary, clonings, stats } = JSON.parse(
  readFileSync(join(run, "results.json"), "utf8"),
);
const series = () =>
  readFileSync(join(run, "series.csv"), "utf8")
    .trim()
    .split("\n")
    .map((line) => line.split(","));

/**
 * @param {Page} page
 * @param {string} metric
 */
async function assertRanking(page, metric) {
  const ranked = scenarios.toSorted((a, b) => a.metrics[metric] - b.metrics[metric]);
  const rows = await cells(page, "#answer");
  assert.deepEqual(
    rows.map((row) => row[1]),
    ranked.map((it) => `policy = ${it.choices.policy}`),
  );
  ranked.forEach(({ metrics }, at) => assertShows(rows[at][3], [metrics[metric]]));
  await says(page, "#answer .verdict", `${rows[0][1]} gives the lowest ${metric}`);
}

/** @param {Page} page */
async function assertTable(page) {
  const headings = await page.locator("#table thead th").allTextContents();
  const rows = await cells(page, "#table");
  const [head, ...lines] = await downloaded(page);
  scenarios.forEach(({ id, digest, metrics }, at) => {
    assert.deepEqual([rows[at][1], lines[at][0], lines[at][2]], [id, id, digest]);
    for (const [name, value] of Object.entries(metrics)) {
      assertShows(rows[at][headings.findIndex((it) => it.startsWith(name))], [value]);
      assert.equal(Number(lines[at][head.indexOf(name)]), value);
    }
  });

  const ids = async () => (await cells(page, "#table")).map((row) => row[1]);
  const cost = (/** @type {Results["scenarios"][0]} */ it) => it.metrics["factory.cost"];
  const byCost = scenarios.toSorted((a, b) => cost(a) - cost(b));
  await page.locator("#table thead button", { hasText: "factory.cost" }).press("Enter");
  assert.deepEqual(
    await ids(),
    byCost.map((it) => it.id),
  );
  await page.keyboard.press("Enter");
  assert.deepEqual(await ids(), byCost.map((it) => it.id).reverse());
  await page.getByLabel("Filter").pressSequentially("OVER");
  assert.deepEqual(await ids(), ["policy=overtime"]);
  await page.getByLabel("Filter").fill(`cost <= ${cost(byCost[1])}`);
  assert.deepEqual(await ids(), [byCost[1].id, byCost[0].id]);
  assert.equal((await downloaded(page)).length, 3);
}

/** @type {Record<string, (page: Page) => Promise<void>>} */
const checks = {
  async figures(page) {
    await assertRanking(page, "factory.cost");
    await assertTable(page);
    const saved = (100 * (1 - stats.steps_run / stats.steps_unshared)).toFixed(1);
    await says(page, "#work", `saved ${saved}% of the steps`);
    assertShows(await page.locator("#work .steps").innerText(), [
      stats.steps_run,
      stats.steps_unshared,
    ]);
    const ends = await page.locator("#tree .strong").allTextContents();
    assertShows(
      ends.join(" "),
      scenarios.map((it) => it.metrics["factory.cost"]),
    );

    await page.locator("#curves [role=group]").press("End");
    const readings = await page.locator("#curves .reading b").allTextContents();
    assertShows(
      readings.join(" "),
      scenarios.map((it) => it.metrics["factory.cost"]),
    );

    const [fork, passive] = ["active", "passive"].map((kind) =>
      clonings.find((it) => it.kind === kind),
    );
    const events = await cells(page, "#sharing");
    assert.deepEqual(events[0], [`${fork?.time}`, "factory", "the decision policy", "+3"]);
    assert.deepEqual(events[1].slice(0, 3), [
      `${passive?.time}`,
      "transport",
      "an update from factory",
    ]);
    await says(page, "#compare", `They part at day ${fork?.time}, where A takes policy = normal`);
    const [a, b] = ["normal", "overtime"].map((option) =>
      series().filter((it) => it[0] === `policy=${option}` && it[2] === "units_late"),
    );
    const since = Math.min(
      ...[a, b].map((it) => Number(it.find((_, at) => a[at][4] !== b[at][4])?.[3])),
    );
    const late = (await cells(page, "#compare")).find(([name]) => name.includes("units_late"));
    assertShows(late?.[4] ?? "", [since]);

    await page.locator("#answer").getByLabel("Metric").selectOption("transport.units_late (units)");
    await assertRanking(page, "transport.units_late");
    await page.setViewportSize({ width: 360, height: 700 });
    await page.reload();
    assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth));
  },

  async intervals(page) {
    const expected = summary.filter(
      (it) => it.metric === "factory.cost" && it.decision === "factory.capacity",
    );
    const rows = await cells(page, "#answer");
    assert.equal(rows.length, 3);
    await page.locator("#sweeps [role=group]").focus();
    for (const { option, mean, low, high } of expected) {
      const row = rows.find((it) => it[1] === `factory.capacity = ${option}`);
      assertShows(row?.[3] ?? "", [mean, low, high]);
      await page.keyboard.press("ArrowRight");
      assertShows(await page.locator("#sweeps .tip").innerText(), [
        Number(option),
        mean,
        low,
        high,
      ]);
    }
    assert.equal(await page.locator("#answer .whisker").count(), 3);
  },

  async flights(page) {
    const delays = series().filter((row) => row.at(-3) === "late_by");
    const total = delays.reduce((sum, row) => sum + Number(row.at(-1)), 0);
    assertShows((await cells(page, "#answer")).map((row) => row[3]).join(" "), [0, total]);
    await says(page, "#sharing", "by Arrival from airport-3");

    assert.equal(new Set(await pictures(page)).size, 2, "it opens on a time at which they differ");
    await page.getByRole("slider").fill("200");
    const [early, twin] = await pictures(page);
    assert.ok(early === twin, "before the fog they are the same");
    await page.getByRole("button", { name: "Play" }).press("Enter");
    await page.locator("#map output", { hasText: /minute\s3\d\d/ }).waitFor();
    await page.getByRole("button", { name: "Pause" }).press("Enter");
    assert.ok((await pictures(page))[0] !== early, "the flights have moved");
  },

  async patches(page) {
    await says(page, "#map output", "second 3");
    const warmth = async (/** @type {number} */ side, /** @type {number} */ along) =>
      (await pixel(page.locator("#map canvas").nth(side), along, 1 - along))[1];
    assert.ok((await warmth(0, 0.05)) > 180 && (await warmth(0, 0.95)) < 130);
    assert.ok((await warmth(1, 0.95)) > 180 && (await warmth(1, 0.05)) < 130);
    await says(page, "#map", "temperature (°C)");
    await says(page, "#sharing", "Neighbouring federates share a lane");
    await page.getByLabel("temperature").uncheck();
    assert.equal(await warmth(0, 0.05), 0);
  },

  async confrontation(page) {
    await says(page, "#map figcaption", "A police=22 B police=30");
    const keys = await page
      .locator("#map .layers label:has(.series)")
      .evaluateAll((labels) =>
        labels.map((it) => [it.textContent, getComputedStyle(it.querySelector("i") ?? it).color]),
      );
    const colours = Object.fromEntries(keys);
    assert.equal(new Set(Object.values(colours)).size, 6);
    /** The pixels in a layer's colour, in each scenario. */
    const areas = (/** @type {string} */ layer) =>
      pixelsOf(page.locator("#map canvas"), colours[layer]);

    const opened = Number((await page.locator("#map output").innerText()).replace(/\D/g, ""));
    assert.ok(opened > clonings[0].time + 5, "it opens once the crowds have come to differ");
    await showTime(page, 30);
    const [marching, twin] = await areas("following");
    assert.ok(marching > 0 && marching === twin);
    assert.deepEqual(await areas("confrontation"), [0, 0]);

    await showTime(page, 90);
    const [fewer, more] = await areas("police");
    assert.ok(more > 1.15 * fewer, `${fewer} and ${more} pixels of police`);
    const following = await areas("following");
    (await areas("confrontation")).forEach((area, side) => assert.ok(area > 3 * following[side]));

    const retreating = await areas("retreat");
    await page.getByRole("button", { name: "Play" }).press("Enter");
    await page.locator("#map output", { hasText: /second\s110/ }).waitFor();
    (await areas("retreat")).forEach((area, side) => assert.ok(area > 2 * retreating[side]));
  },

  async evacuation(page) {
    await says(page, "#map figcaption", "A partition.closed=0 B partition.closed=1");
    const canvases = page.locator("#map canvas");
    // The map reaches from (0, -22) to (800, 572).
    const assembly = () => pixel(canvases.first(), 370 / 800, (572 - 410) / 594);
    await showTime(page, 0);
    const crowded = await assembly();
    await showTime(page, 180);
    assert.notDeepEqual(await assembly(), crowded, "the crowd has left the assembly area");
    const [early, twin] = await pictures(page);
    assert.ok(early === twin, "before the decision they are the same");

    const forDarkCells = "rgb(255, 158, 107)";
    assert.deepEqual(await pixelsOf(canvases, forDarkCells), [0, 0], "it is mostly page");

    for (const layer of ["site", "crowd"]) await page.getByLabel(layer).uncheck();
    /** The dark pixels within 80 m of the western underpass, in each scenario. */
    const atUnderpass = () =>
      canvases.evaluateAll((/** @type {HTMLCanvasElement[]} */ sources) =>
        sources.map((source) => {
          const side = Math.round(source.width / 10);
          const pen = new OffscreenCanvas(side, side).getContext("2d");
          pen?.drawImage(source, 0, Math.round(side / 2 - (source.height * (572 - 310)) / 594));
          const data = pen?.getImageData(0, 0, side, side).data ?? new Uint8ClampedArray();
          return data.filter((alpha, at) => at % 4 === 3 && alpha > 128 && data[at - 1] < 220)
            .length;
        }),
      );
    assert.deepEqual(await atUnderpass(), [0, 0]);
    await showTime(page, 340);
    const [open, closed] = await atUnderpass();
    assert.ok(open > 20 && closed === 0, `${open} and ${closed} pixels`);

    const paused = await pictures(page);
    await page.getByRole("button", { name: "Play" }).press("Enter");
    await page.locator("#map output", { hasText: /second\s400/ }).waitFor();
    (await pictures(page)).forEach((picture, side) => assert.ok(picture !== paused[side]));
  },

  async crowd(page) {
    await says(page, "#map .note", "one in 4 points");
    assert.equal(await page.locator("#map canvas").count(), 2);
  },

  async sample(page) {
    await says(page, "#masthead", "750 scenarios");
    await says(page, "#table .note", "of 750 scenarios");
    await says(page, "#answer .note", "the best, the worst and the baseline of 750");
    await says(page, "#tree .note", "a sample of");
    const elements = await page.locator("*").count();
    assert.ok(elements < 5000, `the page has ${elements} elements`);
  },

  async markup(page) {
    const markup = "</script><!--<img src=x onerror=alert(1)><b id=planted>";
    assert.equal(await page.title(), `${markup} · wasmfed`);
    for (const part of [
      "h1",
      "#answer .verdict",
      "#failures pre",
      "#map .layers",
      "#table",
      "#compare",
    ]) {
      await says(page, part, markup);
    }
    await says(page, "#answer .verdict", "pick = =1+<i id='planted'>\\u{202e}");
    assert.equal(await page.locator("#planted, img").count(), 0);
    const [head, first] = await downloaded(page);
    assert.equal(first[head.indexOf("choice:pick")], "'=1+<i id='planted'>\\u{202e}");

    const policy = await page.locator("meta[http-equiv]").getAttribute("content");
    assert.match(
      policy ?? "",
      /^default-src 'none'; script-src 'sha256-[^ ]+'; style-src 'sha256-/,
    );
  },

  async failure(page) {
    await says(page, "#masthead", "1 failed");
    await says(page, "#answer", "No metric has been recorded");
    await says(page, "#failures", "scenario base failed");
    await says(page, "#failures pre", "last words");
    await says(page, "#failures pre", "told to crash");
  },
};

await visit(join(run, "report.html"), checks[check]);
