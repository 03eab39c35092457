// Takes a picture of a report's map: `map-picture.js REPORT.html PICTURE.png TIME`.

import { visit } from "./browser.js";
import { showTime } from "./reading.js";

const [report, path, time] = process.argv.slice(2);

await visit(
  report,
  async (page) => {
    await showTime(page, Number(time));
    await page.locator("#map").screenshot({ path });
  },
  { viewport: { width: 1200, height: 800 }, colorScheme: "light" },
);
