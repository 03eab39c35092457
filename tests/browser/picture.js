// Takes the README's picture of a report: `picture.js REPORT.html PICTURE.png`.

import { visit } from "./browser.js";

const [report, path] = process.argv.slice(2);
const width = 1000;

await visit(
  report,
  async (page) => {
    const last = await page.locator("#curves .chart").first().boundingBox();
    const height = last ? last.y + last.height + 10 : 800;
    await page.screenshot({ path, fullPage: true, clip: { x: 0, y: 0, width, height } });
  },
  { viewport: { width, height: 800 }, colorScheme: "light" },
);
