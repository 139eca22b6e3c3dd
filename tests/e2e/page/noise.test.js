import assert from "node:assert/strict";
import {
  assertErrorBeside,
  fill,
  open,
  pageTest,
  press,
  runCommand,
  SMALL,
  textOf,
  textsOf,
} from "./support.js";

const LINK = { q: 256, l: 8, m: 8, k: 4, trials: 1, noise_bytes: 200, noise_trials: 20 };
const SERIES = ["stream", "reed_solomon", "crc", "linear_checksum"];

const progress = (page) => page.locator("#plot-progress").evaluate((bar) => [bar.value, bar.max]);

pageTest("the chart holds what its command prints", async (page) => {
  await open(page, { ...LINK, noise_hops: 2, noise_bursts: 0.3, noise_burst_bytes: 16 });
  assert.match(await textOf(page, "#noise > .command pre"), /hops=2&bursts=0\.3&burst_bytes=16/);
  const lines = (await runCommand(page, "noise")).split("\n").filter(Boolean);
  const simulations = lines.map((line) => JSON.parse(line));
  assert.deepEqual(await progress(page), [13, 13]);
  assert.deepEqual(
    (await textsOf(page, "#chart-figures td")).map(Number),
    simulations.flatMap((counts) => [...SERIES.map((member) => counts[member].recovered), 20]),
  );
  assert.ok(simulations.some((counts) => counts.stream.recovered > counts.crc.recovered));
  assert.ok(simulations.some((counts) => counts.reed_solomon.recovered > counts.crc.recovered));
  assert.ok(simulations[0].stream.recovered >= 15);
  assert.equal(simulations[12].stream.recovered, 0);

  const numbers = async (path) => (await path.getAttribute("d")).match(/[\d.]+/g).map(Number);
  const rules = page.locator("#chart .rule");
  const [[, none], [, all]] = [await numbers(rules.nth(0)), await numbers(rules.nth(4))];
  for (const member of SERIES) {
    const heights = (await numbers(page.locator(`#chart .${member} path`))).filter((_, place) => place % 2);
    assert.deepEqual(
      heights.map((y) => Math.round((20 * (none - y)) / (none - all))),
      simulations.map((counts) => counts[member].recovered),
    );
  }
});

pageTest("the chart shows its progress, and can be stopped", async (page) => {
  await open(page, LINK);
  let requests = 0;
  await page.route(/streams\/simulation/, (route) => ++requests > 5 || route.continue());
  await page.getByRole("button", { name: "Plot" }).click();
  await page.getByText("5 of 13 rates").waitFor();
  assert.deepEqual(await progress(page), [5, 13]);
  await Promise.all([page.waitForEvent("requestfailed"), press(page, "Stop plotting")]);
  assert.equal(await page.locator("#chart .stream polygon").count(), 5);
  assert.equal(await textOf(page, "#plot"), "Plot");
});

pageTest("a large code waits to be asked, and a code without streams says so", async (page) => {
  await open(page, { l: 48, m: 48, k: 24, trials: 1, noise_trials: 1 });
  assert.deepEqual(await progress(page), [0, 13]);
  assert.ok(await page.isVisible("#plot-advice"));
  await press(page, "Plot");
  assert.deepEqual(await progress(page), [13, 13]);
  await open(page, { ...SMALL, q: 3 });
  assert.ok(await page.isVisible("#noise-advice"));
  assert.equal(await page.getAttribute("#noise", "data-state"), "waiting");
});

pageTest("a wrong link is reported beside its field", async (page) => {
  await open(page, LINK);
  for (const [id, wrong, pattern] of [
    ["noise_bytes", "3", /too small/],
    ["noise_count", "99999", /limit/],
    ["loss", "2", /from 0 to 1/],
    ["noise_hops", "65", /from 1 to 64/],
    ["noise_bursts", "101", /from 0 to 100/],
    ["noise_trials", "0", /at least 1/],
  ]) {
    const right = await page.inputValue(`#${id}`);
    await fill(page, id, wrong);
    await assertErrorBeside(page, id, pattern);
    await page.fill(`#${id}`, right);
  }
});
