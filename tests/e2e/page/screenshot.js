// Writes the README's picture of the page to the path given.

import { settled, startBrowser, startService } from "./launch.js";

/** The default address, shown in place of this run's random port. */
const SHOWN_ORIGIN = "http://localhost:8080";

const service = await startService();
const browser = await startBrowser();
try {
  const page = await browser.newPage({ viewport: { width: 1200, height: 900 } });
  await page.goto(service.origin);
  await settled(page);
  await page.locator(".command pre").evaluateAll(
    (commands, origins) => {
      for (const command of commands) command.textContent = command.textContent.replaceAll(...origins);
    },
    [service.origin, SHOWN_ORIGIN],
  );
  const word = await page.locator("#word").boundingBox();
  const clip = { x: 0, y: 0, width: 1200, height: word.y + word.height + 16 };
  await page.screenshot({ path: process.argv[2], fullPage: true, clip, animations: "disabled" });
} finally {
  await browser.close();
  service.stop();
}
