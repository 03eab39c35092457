// Opens one page in headless Chromium, and holds it to the rules that every page of wasmfed keeps.

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { pathToFileURL } from "node:url";

import { chromium } from "playwright-core";

/** @import { BrowserContextOptions, Page } from "playwright-core" */

const NAMES = ["chromium", "chromium-browser", "google-chrome"];
/** These keep the browser itself off the network. */
const FLAGS = [
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-gpu",
  "--disable-quic",
  "--disable-sync",
  "--no-first-run",
  "--no-proxy-server",
];
/** The tests may share their cores with compilers. */
const PATIENCE = 180_000;

function executable() {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const found = NAMES.flatMap((name) => folders.map((it) => join(it, name))).find(existsSync);
  return process.env.CHROMIUM ?? found ?? assert.fail("no Chromium on PATH or in $CHROMIUM");
}

/** What the browser logs when a server refuses a request. */
const REFUSED = /^Failed to load resource: the server responded with a status of 4\d\d/;

/**
 * Lets `use` drive a page. Afterwards it must have logged no error, opened no dialog, and asked for
 * nothing but itself or, if it came from a server, that server. Other requests never leave.
 * @param {string} place A file's path, or the URL of a server on loopback.
 * @param {(page: Page) => Promise<void>} use
 * @param {BrowserContextOptions & { mayBeRefused?: boolean }} [settings]
 */
export async function visit(place, use, { mayBeRefused, ...options } = {}) {
  const url = place.startsWith("http://") ? new URL(place) : pathToFileURL(place);
  const own = url.protocol === "file:" ? url.href : `${url.origin}/`;
  const launch = { executablePath: executable(), args: FLAGS, timeout: PATIENCE };
  const browser = await chromium.launch(launch);
  /** @type {string[]} */
  const faults = [];
  try {
    const page = await browser.newPage({ viewport: { width: 1280, height: 800 }, ...options });
    page.setDefaultTimeout(PATIENCE);
    page.on("console", (it) => {
      const isExpected = mayBeRefused && REFUSED.test(it.text());
      if (["error", "warning"].includes(it.type()) && !isExpected) faults.push(it.text());
    });
    page.on("pageerror", (error) => faults.push(error.stack || error.message));
    page.on("dialog", (dialog) => faults.push(`a dialog: ${dialog.message()}`) && dialog.dismiss());
    await page.route(
      (asked) => !asked.href.startsWith(own),
      (route) => faults.push(`a request for ${route.request().url()}`) && route.abort(),
    );
    await page.goto(url.href);
    assert.deepEqual(faults, []);
    await use(page);
  } finally {
    await browser.close();
    // Before any failure of `use`, which they may well explain.
    assert.deepEqual(faults, []);
  }
}

/**
 * @param {Page} page
 * @param {string} selector
 * @param {string | RegExp} text
 */
export const shows = (page, selector, text) =>
  page.locator(selector, { hasText: text }).first().waitFor();

/**
 * @param {Page} page
 * @param {string} name
 * @param {"button" | "tab"} [role]
 */
export const press = (page, name, role = "button") =>
  page.getByRole(role, { name, exact: true }).click();
