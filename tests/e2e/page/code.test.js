import assert from "node:assert/strict";
import { settled } from "./launch.js";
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

const figures = (page) => textsOf(page, "#facts dd:not(.note)");

pageTest("the parameters choose the code", async (page) => {
  await open(page, SMALL);
  assert.deepEqual(await figures(page), ["16,643", "4", "1", "0.467", "5"]);
  assert.equal(JSON.parse(await runCommand(page, "summary")).size, "16643");

  for (const [h, size] of [
    ["0", "16,640"],
    ["1", "16,387"],
    ["0, 1", "16,643"],
  ]) {
    await fill(page, "h", h);
    assert.equal((await figures(page))[0], size);
  }
  await page.selectOption("#construction", "lifted");
  await settled(page);
  assert.equal((await figures(page))[0], "16,384");
  assert.ok(await page.isDisabled("#h"));

  await page.fill("#q", "256");
  await fill(page, "field_polynomial", 283);
  assert.match(await textOf(page, "#code-id"), /^q256-l3-m7-k2-(?=.*lifted)(?=.*p283)/);
  assert.equal((await figures(page))[0], "5.192 × 10^33");
});

pageTest("every preset is a different code that recovers its word", async (page) => {
  await open(page, SMALL);
  const names = await textsOf(page, "#presets button");
  const ids = new Set();
  for (const name of names) {
    await press(page, name);
    ids.add(await textOf(page, "#code-id"));
    assert.deepEqual(await textsOf(page, '#presets [aria-pressed="true"]'), [name]);
    assert.deepEqual(await textsOf(page, '[role="alert"]'), []);
    assert.match(await textOf(page, "#word-verdict"), /Recovered/);
  }
  assert.equal(ids.size, 8);
});

pageTest("components show their pivots and free cells, and lead to their first word", async (page) => {
  await open(page, SMALL);
  const captions = ["#0 16,384 words", "#1 256 words", "#2 1 word", "#3 1 word", "#4 1 word"];
  assert.deepEqual(await textsOf(page, "#component-list .caption"), captions);

  const picture = (number) =>
    page
      .locator("#component-list svg")
      .nth(number)
      .evaluate((grid) => {
        const sign = (x, y) => {
          if (grid.querySelector(`.pivot[transform^="translate(${x} ${y})"]`)) return "1";
          const centre = { x: x + 0.5, y: y + 0.5 };
          if (grid.querySelector(".free")?.isPointInFill(centre)) return "*";
          return grid.querySelector(".fixed")?.isPointInFill(centre) ? "o" : ".";
        };
        return [0, 1, 2].map((y) => Array.from({ length: 10 }, (_, x) => sign(x, y)).join(""));
      });
  assert.deepEqual(await picture(1), ["...1..****", "....1.****", ".....1****"]);
  assert.deepEqual(await picture(2), ["...1oo..oo", "......1.oo", ".......1oo"]);

  await page.locator("#component-list button").nth(1).click();
  await settled(page);
  assert.equal(await textOf(page, "#sent figcaption"), "word 16384, in component 1");
});

pageTest("a long list of components is paged", async (page) => {
  await open(page, { ...SMALL, l: 4, m: 4, k: 3, construction: "multilevel", index: 0 });
  await press(page, "Later components");
  await press(page, "Later components");
  assert.deepEqual(await textsOf(page, "#component-list strong"), ["#12", "#13"]);
  assert.equal(JSON.parse(await runCommand(page, "components")).components[0].first_index, "4568");
  assert.equal(await page.getAttribute("#later-components", "aria-disabled"), "true");
  await press(page, "Earlier components");
  assert.equal(await textOf(page, "#component-range"), "to 11, of 14");

  await fill(page, "start", 14);
  await assertErrorBeside(page, "start", /below the number of components/);
  await fill(page, "m", 5);
  assert.equal((await textsOf(page, "#component-list strong"))[0], "#0");
});

pageTest("each construction stands against the bounds", async (page) => {
  await open(page, SMALL);
  const { sizes, upper } = JSON.parse(await runCommand(page, "bounds"));
  const shown = await textsOf(page, "#bounds td:last-child > span");
  const expected = [...Object.values(sizes), upper.johnson, upper.anticode, upper.singleton];
  assert.deepEqual(
    shown.map((size) => size.replace(",", "")),
    expected,
  );
  assert.deepEqual(await textsOf(page, '#bounds [aria-current="true"] > *'), [
    "recursive",
    "67.0%",
    "16,643lifted + 259",
  ]);
});

pageTest("a wrong parameter is reported beside its field, until it is put right", async (page) => {
  await open(page, SMALL);
  for (const [id, wrong, pattern] of [
    ["q", "6", /not a prime power/],
    ["l", "", /required/],
    ["m", "2", /at least/],
    ["k", "4", /k = 4/],
    ["h", "0, 9", /h = 9/],
    ["field_polynomial", "x", /whole number/],
  ]) {
    const right = await page.inputValue(`#${id}`);
    await fill(page, id, wrong);
    await assertErrorBeside(page, id, pattern);
    assert.equal(await page.getAttribute("#word", "data-state"), "waiting");
    await page.fill(`#${id}`, right);
  }
  await settled(page);
  assert.equal(await page.locator('[role="alert"], [aria-invalid]').count(), 0);

  await open(page, { m: 70, construction: "multilevel" });
  await assertErrorBeside(page, "construction", /limit/);
});

pageTest(
  "the largest code is drawn with few elements, and its longest index runs in a shell",
  async (page) => {
    await open(page, { l: 256, m: 2048, k: 255, send: "index", index: 0, erasures: 1, errors: 0 });
    await press(page, "← Previous");
    assert.match(await textOf(page, "#word-verdict"), /Recovered word \d{8}…\d{8} \(157,\d{3} digits\)/);
    assert.equal(await page.locator(".bases .pixels").count(), 3);
    assert.ok((await page.locator("*").count()) < 1000);
    assert.equal(JSON.parse(await runCommand(page, "word")).index, await page.inputValue("#index"));
  },
);
