import assert from "node:assert/strict";
import { readdir, readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { settled, startService } from "./launch.js";
import {
  assertErrorBeside,
  fill,
  open,
  pageTest,
  press,
  runCommand,
  scratchFolder,
  service,
  SMALL,
  textOf,
  textsOf,
} from "./support.js";

const BYTE_CODE = { q: 256, l: 8, m: 8, k: 4, trials: 1 };
const CLEAN = { ...BYTE_CODE, hops: 1, file_loss: 0, bit_error_rate: 0, bursts: 0 };
const FATES = ["sound", "mended", "damaged", "lost"];
const CONTENTS = Buffer.from(Array.from({ length: 12_000 }, (_, place) => place * place + (place >> 3)));

async function choose(page, name, buffer) {
  await page.setInputFiles("#file", { name, mimeType: "text/html", buffer });
  await settled(page);
}

async function save(page) {
  const [download] = await Promise.all([page.waitForEvent("download"), page.click("#download")]);
  return readFile(await download.path());
}

/** How many datagrams of each fate a hop shows: sound, mended, damaged and lost. */
async function fatesOn(page, hop) {
  const row = page.locator("#hop-list > li").nth(hop - 1);
  const drawn = await Promise.all(FATES.map((fate) => row.locator(`.datagram.${fate}`).count()));
  const stated = FATES.map((fate, place) => `${drawn[place]} ${fate}`).join(", ");
  assert.equal(await row.locator("h3").textContent(), `Hop ${hop} ${stated}`);
  return drawn;
}

pageTest("each kind of harm shows on the datagrams, and the file comes back", async (page) => {
  await open(page, CLEAN);
  await choose(page, "data.bin", CONTENTS);
  assert.match(
    await textOf(page, "#transfer-verdict"),
    /Every byte equals the original.*4 datagrams to spare/,
  );
  const [file, , generations, recovered] = await textsOf(page, "#transfer-facts dd:not(.note)");
  assert.deepEqual([file, generations, recovered], ["12,000", "3", "12,000"]);
  assert.deepEqual(await fatesOn(page, 1), [24, 0, 0, 0]);

  for (const [harm, fate] of [
    [{ bit_error_rate: 0.0001 }, "mended"],
    [{ bursts: 0.2, burst_bytes: 100 }, "damaged"],
    [{ file_corrupt: 0.2 }, "damaged"],
    [{ file_loss: 0.2 }, "lost"],
  ]) {
    await open(page, { ...CLEAN, count: 16, hops: 3, ...harm });
    for (const hop of [1, 2, 3]) assert.ok((await fatesOn(page, hop))[FATES.indexOf(fate)] > 0, fate);
    assert.match(await textOf(page, "#transfer-verdict"), /Every byte equals the original/);
  }
  assert.deepEqual(await save(page), CONTENTS);
});

pageTest("a failed transfer says what is missing, and more datagrams mend it", async (page) => {
  await open(page, { ...CLEAN, file_loss: 0.7 });
  await choose(page, "data.bin", CONTENTS);
  assert.match(await textOf(page, "#transfer-verdict"), /Not recovered [1-3] of 3 generations/);
  assert.ok(await page.isHidden("#download"));
  await fill(page, "count", 64);
  assert.deepEqual(await save(page), CONTENTS);

  await open(page, { ...CLEAN, file_loss: 1, hops: 3 });
  assert.match(await textOf(page, "#transfer-verdict"), /3 of 3 generations are missing/);
  assert.deepEqual(await textsOf(page, "#hop-list h3"), ["Hop 1 0 sound, 0 mended, 0 damaged, 24 lost"]);
});

pageTest("a dropped file comes back, even an empty one", async (page) => {
  await open(page, { ...CLEAN, ...SMALL, q: 2 });
  for (const contents of ["dropped", ""]) {
    const dataTransfer = await page.evaluateHandle((text) => {
      const transfer = new globalThis.DataTransfer();
      transfer.items.add(new File([text], "note.txt"));
      return transfer;
    }, contents);
    await page.dispatchEvent("#drop-zone", "drop", { dataTransfer });
    await settled(page);
    assert.equal(String(await save(page)), contents);
  }
});

pageTest("the command recovers a file whatever its name", async (page, t) => {
  await open(page, BYTE_CODE);
  for (const name of [
    "-",
    "@a b#1;type=x{1,2}[3].bin",
    'it\'s "$(touch a)" `b` !! \\n',
    "<img src=x>\n\tℓ🙂\u202e!'",
  ]) {
    const folder = await scratchFolder(t);
    await writeFile(join(folder, name), CONTENTS);
    await choose(page, name, CONTENTS);
    assert.equal(await textOf(page, "#file-name"), name);
    await runCommand(page, "transfer", folder);
    assert.deepEqual((await readdir(folder)).sort(), [name, `recovered-${name}`].sort());
    assert.deepEqual(await readFile(join(folder, `recovered-${name}`)), CONTENTS);
  }
});

pageTest("the sample needs no file, and a code without streams offers one that has them", async (page, t) => {
  await open(page, { ...SMALL, q: 3 });
  await press(page, "Use a sample");
  await press(page, "Switch to a code over bytes");
  await page.fill("#count", "16");
  await fill(page, "datagram_bytes", 400);
  assert.match(await textOf(page, "#hop-list > li:first-child li:last-child"), /^and \d+ more$/);

  const sample = Buffer.from(await (await fetch(`${service.origin}/openapi.json`)).arrayBuffer());
  const folder = await scratchFolder(t);
  await runCommand(page, "transfer", folder);
  assert.deepEqual(await readFile(join(folder, "recovered-openapi.json")), sample);
  assert.deepEqual(await save(page), sample);
});

pageTest("what the service refuses is reported beside its field", async (page, t) => {
  const strict = await startService("--max-body-bytes", "64KiB");
  t.after(strict.stop);
  await open(page, { ...BYTE_CODE, datagram_bytes: 3 }, `${strict.origin}/`);
  await choose(page, "data.bin", CONTENTS);
  await assertErrorBeside(page, "datagram_bytes", /too small/);
  await page.fill("#datagram_bytes", "1400");
  await fill(page, "count", 1);
  await assertErrorBeside(page, "count", /from k = 4/);
  await page.fill("#count", "");
  await fill(page, "file_loss", 2);
  await assertErrorBeside(page, "file_loss", /from 0 to 1/);
  await choose(page, "large.bin", Buffer.alloc(60_000));
  await assertErrorBeside(page, "file", /limit/);
});
