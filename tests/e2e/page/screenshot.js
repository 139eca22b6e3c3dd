// Writes the README's picture of the page to the path given.

import { settled, startBrowser, startService } from "./launch.js";

/** The default address, shown in place of this run's random port. */
const SHOWN_ORIGIN = "http://localhost:8080";
const WIDTH_PX = 1200;
const MARGIN_PX = 10;

const service = await startService();
const browser = await startBrowser();
try {
  const page = await browser.newPage({ viewport: { width: WIDTH_PX, height: 900 } });
  await page.goto(service.origin);
  await settled(page);
  await page.locator(".command pre").evaluateAll(
    (commands, origins) => {
      for (const command of commands) command.textContent = command.textContent.replaceAll(...origins);
    },
    [service.origin, SHOWN_ORIGIN],
  );
  const word = await page.locator("#word").boundingBox();
  const recovery = await page.locator("#recovery").boundingBox();
  const top = word.y - MARGIN_PX;
  const clip = { x: 0, y: top, width: WIDTH_PX, height: recovery.y + recovery.height + MARGIN_PX - top };
  await page.screenshot({ path: process.argv[2], fullPage: true, clip, animations: "disabled" });
} finally {
  await browser.close();
  service.stop();
}
