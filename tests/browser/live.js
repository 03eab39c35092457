// Steers the supply chain from its live page: `live.js URL pause|finish|look`.
//
// `pause` is for a run that is paced too slowly ever to get beyond its first time. It forks that,
// and leaves it paused. `finish` is for the same run, resumed. `look` is for a federate whose
// times have many digits.

import assert from "node:assert/strict";

import { press, shows, visit } from "./browser.js";

/** @import { Page } from "playwright-core" */

const MARKUP = "<img src=x onerror=alert(1)></script>";
const TRIGGER = `[[trigger]]
name = "<b>fine</b>"
at = 91
[[trigger.option]]
name = "${MARKUP}"
set = { "factory.penalty" = 1 }`;

/**
 * @param {Page} page
 * @param {number} day
 */
async function runUntil(page, day) {
  await page.getByLabel("Time to pause at").fill(String(day));
  await page.keyboard.press("Enter");
  await shows(page, "#state", `Paused at day ${day} of 130`);
}

/** @param {Page} page */
async function pause(page) {
  await shows(page, "#state", "Paused at day 0 of 130");
  await press(page, "Run");
  await shows(page, "#inspector", "TAR 1");
  await shows(page, "#state", "Running at day 0");
  await press(page, "Pause");
  await shows(page, "#state", "Paused at day 1 ");

  await page.getByLabel("Parameter", { exact: true }).fill("factory.<i>capacity</i>");
  await page.getByLabel("Values", { exact: true }).fill("150");
  await press(page, "Fork now");
  await shows(page, ".refused", "factory has no parameter <i>capacity</i>");
  await page.getByLabel("Parameter", { exact: true }).fill("factory.capacity");
  assert.equal(
    await page.getByLabel("Values", { exact: true }).getAttribute("placeholder"),
    "now 100",
  );
  await page.keyboard.press("Enter");
  await shows(page, ".log", "fork every scenario with factory.capacity = 150, and unchanged");
}

/** @param {Page} page */
async function finish(page) {
  await shows(page, "#state", "Paused at day 1 ");
  await page.keyboard.press(".");
  await shows(page, "#masthead", "2 scenarios");
  await runUntil(page, 90);

  const scenario = page.locator("#inspector").getByLabel("Scenario", { exact: false }).first();
  await scenario.selectOption("factory.capacity=150,policy=normal");
  await page.getByRole("tab", { name: "Time" }).press("ArrowRight");
  await shows(page, "#inspector table", "Products");
  await press(page, "Prune", "tab");
  await shows(page, "#interventions", "Ends factory.capacity=150,policy=normal now");
  await press(page, "Prune it");
  await shows(page, ".log", "prune factory.capacity=150,policy=normal");

  await press(page, "Trigger", "tab");
  const text = page.getByRole("textbox", { name: "Trigger" });
  await text.fill(TRIGGER.replace("91", "12"));
  await press(page, "Add the trigger");
  await shows(page, ".refused", "time 12 has passed");
  // The mistake is selected, so typing mends it.
  await page.keyboard.type("91");
  await press(page, "Add the trigger");
  await shows(page, ".log", "the trigger <b>fine</b>, at time 91");
  await runUntil(page, 100);
  await shows(page, "#inspector select", "<b>fine</b>=<img src=x");
  await shows(page, "#masthead", "1 pruned");
  assert.equal(await page.locator("img, .log span *, .reply i").count(), 0);

  await press(page, "Snapshot", "tab");
  await press(page, "Save a snapshot");
  await shows(page, ".log", "time-100.snapshot");
  await page.setViewportSize({ width: 360, height: 740 });
  await page.waitForFunction(() => document.documentElement.scrollWidth <= innerWidth);

  await page.keyboard.press("k");
  await shows(page, "#state", "Finished");
  await shows(page, "#masthead", "until day 130");
}

/** @param {Page} page */
async function look(page) {
  await page.getByLabel("Time to pause at").fill("1240");
  await page.keyboard.press("Enter");
  await shows(page, "#inspector table", "1,239.5");
  const table = page.getByRole("region", { name: "Federates" });
  for (const width of [1000, 1120, 1200]) {
    await page.setViewportSize({ width, height: 800 });
    const clipped = await table.evaluate((it) => it.scrollWidth - it.clientWidth);
    assert.equal(clipped, 0, `at ${width} px: ${await table.innerText()}`);
  }
  await press(page, "Run");
  await shows(page, "#state", "Finished");
}

const [url, part] = process.argv.slice(2);
await visit(url, { pause, finish, look }[part] ?? assert.fail(`no part ${part}`));
