// Two domains share the restaurant through the portal: `portal.js WASMFED [FOLDER FOR PICTURES]`.
//
// In the current folder are the sessions of `owner`, who has published it, and of `guest`. The guest
// leaves there `first.json` and `fork.json`, the results of a federation and its fork, and `run.tar`.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { join } from "node:path";

import { press, shows, visit } from "./browser.js";

/** @import { Page } from "playwright-core" */

const [wasmfed, pictures] = process.argv.slice(2);
const FEDERATES = ["manager", "production", "transport", "consumption", "viewer"];
const MARKUP = "<img src=x onerror=alert(1)></script>";

/** @param {string} user */
function link(user) {
  const env = { ...process.env, WASMFED_SESSION: `${user}.session` };
  return execFileSync(wasmfed, ["login", "--portal"], { env, stdio: "pipe" }).toString().trim();
}

/**
 * @param {Page} page
 * @param {string} user
 */
async function signIn(page, user) {
  const address = link(user);
  await page.goto(address);
  await shows(page, ".account", `${user}@`);
  assert.doesNotMatch(page.url(), /ticket/);
  return address;
}

/**
 * @param {Page} page
 * @param {string} name
 */
const follow = (page, name) => page.getByRole("link", { name, exact: true }).click();

/**
 * No text has become markup, and a phone needs no sideways scrolling.
 * @param {Page} page
 * @param {string} name
 */
async function inspect(page, name) {
  assert.equal(await page.locator("img").count(), 0);
  await page.evaluate(() => scrollTo(0, 0));
  for (const width of [360, 1280]) {
    await page.setViewportSize({ width, height: 800 });
    await page.waitForFunction(() => document.documentElement.scrollWidth <= innerWidth);
    if (pictures)
      await page.screenshot({ path: join(pictures, `${name}-${width}.png`), fullPage: true });
  }
}

/**
 * @param {Page} page
 * @param {string} button
 * @param {string} file
 */
async function download(page, button, file) {
  const [saved] = await Promise.all([page.waitForEvent("download"), press(page, button)]);
  await saved.saveAs(file);
}

/** @param {Page} page */
async function tickAll(page) {
  await follow(page, "Models");
  for (const name of ["restaurant", ...FEDERATES]) await page.getByLabel(`acme/${name}`).check();
}

/** @param {Page} page */
async function beRefused(page) {
  await shows(page, "pre", "wasmfed login");
  await inspect(page, "welcome");
  const used = await signIn(page, "guest");
  await follow(page, "Models");
  await shows(page, ".empty", "No model is open to you");
  await follow(page, "Compose");
  const entry = `[[federate]]\nname = "manager"\nmodel = "acme/manager@1.0"`;
  await page.getByLabel("Manifest").fill(`version = 1\n[federation]\nname = "x"\n${entry}`);
  await press(page, "Submit");
  await shows(page, ".refused", "acme/manager");
  await inspect(page, "refused");
  await press(page, "Clear");

  await press(page, "Sign out");
  await shows(page, "h2", "Sign in");
  await page.goto(used);
  await shows(page, "[role=alert]", "ticket");
  assert.equal(await page.locator(".account").count(), 0);
}

/** @param {Page} page */
async function grant(page) {
  await signIn(page, "owner");
  await tickAll(page);
  await page.getByLabel("Role").fill("beta/analyst");
  await press(page, "Grant");
  await shows(page, ".reply", "Granted for 6 models");
  await inspect(page, "models");
  await follow(page, "acme/manager");
  await shows(page, ".chips", "price = 3.0");
  await shows(page, "[aria-label=Grants]", "beta/analyst");
  await inspect(page, "model");
}

/** @param {Page} page */
async function submit(page) {
  await signIn(page, "guest");
  await tickAll(page);
  await press(page, "Compose with 6 models");
  await page.getByLabel("Federation's name").fill(MARKUP);
  await page.getByLabel("rush_time").fill("20");
  await page.getByLabel("closing_time").fill("60");
  await press(page, "Move viewer up");
  await press(page, "Move consumption up");
  await inspect(page, "compose");

  // This one is paced too slowly ever to end, so that it can be watched.
  await page.getByLabel("Pace").fill("0.01");
  await press(page, "Submit");
  await shows(page, ".views tr", /viewer\s*running\s*running/);
  await shows(page, "h2", MARKUP);
  await inspect(page, "running");
  await follow(page, "Nodes");
  await shows(page, ".nodes", "5 federates");
  await inspect(page, "nodes");
  await page.goBack();
  await press(page, "Pause");
  await shows(page, "h2 .badge", "paused");
  await press(page, "Delete");
  await press(page, "Delete for good");
  await shows(page, ".empty", "None yet");

  await follow(page, "Compose one");
  await page.getByLabel("Federation's name").fill("restaurant");
  await press(page, "Submit");
  await shows(page, "[aria-label=Scenarios]", "chefs=6");
  await shows(page, ".views tr", /viewer\s*finished\s*finished/);
  await inspect(page, "finished");
  await download(page, "Download results", "first.json");
  await download(page, "Download the run", "run.tar");
}

/** @param {Page} page */
async function fork(page) {
  await page.getByLabel("At time").fill("30");
  await page.getByLabel("Values to try").fill("consumption.eating_time=5,10");
  await press(page, "Fork");
  await shows(page, "[aria-label=Scenarios]", "eating_time=10");
  await download(page, "Download results", "fork.json");
  await follow(page, "Open the report");
  await shows(page, "#masthead", "6 scenarios");
  await inspect(page, "report");
  await page.locator(".back a").click();
  await follow(page, "Federations");
  await shows(page, ".federations", "fork of");
  await inspect(page, "federations");
}

/** @param {Page} page */
async function story(page) {
  for (const part of [beRefused, grant, submit, fork]) await part(page);
}

await visit(new URL(link("guest")).origin, story, { mayBeRefused: true });
