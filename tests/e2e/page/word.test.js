import assert from "node:assert/strict";
import { readdir } from "node:fs/promises";
import { settled } from "./launch.js";
import {
  assertErrorBeside,
  fill,
  open,
  pageTest,
  press,
  ROOMY,
  runCommand,
  scratchFolder,
  service,
  SMALL,
  textOf,
  textsOf,
} from "./support.js";

const symbols = async (page, figure) => (await textsOf(page, `#${figure} text`)).map(Number);

pageTest("hello survives the channel, and the grids hold the service's bases", async (page) => {
  await open(page);
  assert.match(
    await textOf(page, "#word-verdict"),
    /Recovered hello 2 erasures \+ 2 errors = 4, within the radius of 4/,
  );
  const decoding = JSON.parse(await runCommand(page, "word"));
  assert.equal(decoding.text, "hello");
  assert.deepEqual(await symbols(page, "sent"), decoding.basis.flat());
  assert.deepEqual(await symbols(page, "decoded"), decoding.basis.flat());

  const channel = `${service.origin}/v1/codes/q2-l8-m16-k4/channel?erasures=2&errors=2&seed=1`;
  const received = await (await fetch(channel, { method: "POST", body: JSON.stringify(decoding) })).json();
  assert.deepEqual(await symbols(page, "received"), received.basis.flat());
  await fill(page, "seed", 2);
  assert.notDeepEqual(await symbols(page, "received"), received.basis.flat());
  await fill(page, "seed", "");
  await press(page, "New noise");
  assert.match(await page.inputValue("#seed"), /^\d+$/);
});

pageTest("past the radius the verdict is a failure or a miscorrection", async (page) => {
  await open(page, SMALL);
  await fill(page, "erasures", 3);
  assert.match(
    await textOf(page, "#word-verdict"),
    /Not decoded 3 erasures \+ 0 errors = 3, past the radius of 1/,
  );
  assert.equal(await textOf(page, "#received figcaption"), "nothing arrived");
  assert.equal(await textOf(page, "#decoded figcaption"), JSON.parse(await runCommand(page, "word")).reason);

  // Every line lies in a word of a spread, so a foreign line always decodes to another word.
  await press(page, "Spread");
  await fill(page, "erasures", 2);
  await fill(page, "errors", 1);
  const { index } = JSON.parse(await runCommand(page, "word"));
  assert.match(await textOf(page, "#word-verdict"), new RegExp(`Miscorrected to word ${index} `));
});

pageTest("stepping goes on from a message's index, and wraps at both ends", async (page) => {
  await open(page, { ...SMALL, send: "text", text: "A" });
  const sent = () => textOf(page, "#sent figcaption");
  await press(page, "Next →");
  assert.equal(await sent(), "word 67, in component 0");
  await fill(page, "index", 0);
  await press(page, "← Previous");
  assert.equal(await sent(), "word 16642, in component 4");
  await press(page, "Next →");
  assert.equal(await sent(), "word 0, in component 0");

  await open(page, ROOMY);
  await press(page, "Random");
  assert.match(await sent(), /\(4\d\d digits\)/);
});

pageTest("hostile text stays text, on the page and in the shell", async (page, t) => {
  const folder = await scratchFolder(t);
  await open(page, ROOMY);
  for (const text of [
    '<img src=x onerror="alert(1)"><script>alert(2)</script>&amp;',
    "it's \"quoted\" '' \\' \\n \\",
    "$HOME $(touch a) `touch b` '; touch c; ' !! !$ {a,b} * > d",
    "@/dev/null\n\ttwo\nlines\n",
    "ℓé漢字🙂 \u202eflipped \u007f\u001b[31m\u00a0",
    "",
  ]) {
    await fill(page, "text", text);
    assert.equal(await textOf(page, "#word-verdict bdi"), text);
    assert.equal(await page.locator("main img, main script").count(), 0);
    assert.doesNotMatch(await textOf(page, "#word pre"), /(?![ \n])[\p{C}\p{Z}]/u);
    assert.equal(JSON.parse(await runCommand(page, "word", folder)).text, text);
  }
  await fill(page, "seed", "<b>'$(touch e)");
  await assertErrorBeside(page, "seed", /<b>'\$\(touch e\)/);
  await runCommand(page, "word", folder);
  assert.deepEqual(await readdir(folder), []);
});

pageTest("a message or an index that does not fit is reported beside its field", async (page) => {
  await open(page, { ...SMALL, send: "text", text: "é" });
  assert.equal(await textOf(page, "#capacity"), "2 of 1 byte");
  await assertErrorBeside(page, "text", /2 bytes/);
  await page.getByLabel("An index").check();
  await fill(page, "index", 16643);
  await assertErrorBeside(page, "index", /not below the size/);
});

pageTest("the address holds the state", async (page) => {
  const text = "a&b=c #%+\né";
  await open(page, ROOMY);
  await page.fill("#text", text);
  await page.fill("#errors", "3");
  await fill(page, "seed", "18446744073709551615");
  await page.getByRole("link", { name: "Recovery" }).click();
  await page.waitForURL(/seed=18446744073709551615/);
  const shown = await textOf(page, "#word");

  await page.reload();
  await settled(page);
  assert.equal(await page.inputValue("#text"), text);
  assert.equal(await page.inputValue("#errors"), "3");
  assert.equal(await textOf(page, "#word"), shown);

  await open(page, { ...SMALL, erasures: 99, errors: "x", unknown: 1 });
  assert.equal(await textOf(page, "#code-id"), "q2-l3-m7-k2");
  assert.match(await textOf(page, "#word-verdict"), /3 erasures/);
});

pageTest("a newer message aborts the request for an older one", async (page) => {
  await open(page, ROOMY);
  await page.route(/encode/, (route) => route.request().postDataJSON().text === "old" || route.continue());
  const [request] = await Promise.all([page.waitForRequest(/encode/), page.fill("#text", "old")]);
  await Promise.all([
    page.waitForEvent("requestfailed", (failed) => failed === request),
    fill(page, "text", "new"),
  ]);
  assert.equal(await textOf(page, "#word-verdict bdi"), "new");
  assert.deepEqual(await textsOf(page, '[role="alert"]'), []);
});

pageTest("an overload is retried, and other failures are reported", async (page) => {
  await open(page, SMALL);
  const overload = {
    status: 503,
    headers: { "Retry-After": "0" },
    json: { code: "overloaded", detail: "busy" },
  };
  await page.route(/decode/, (route) => route.fulfill(overload), { times: 2 });
  await fill(page, "index", 7);
  assert.match(await textOf(page, "#word-verdict"), /Recovered word 7 /);

  for (const [answer, message] of [
    [(route) => route.fulfill(overload), "busy"],
    [
      (route) => route.fulfill({ status: 502, body: "<h1>Bad gateway</h1>" }),
      "the request failed with HTTP status 502",
    ],
    [(route) => route.abort(), "the service did not answer"],
  ]) {
    await page.route(/decode/, answer);
    await press(page, "Next →");
    assert.deepEqual(await textsOf(page, '#word [role="alert"]'), [message]);
    assert.equal(await page.locator("#word .result[inert]").count(), 1);
  }
});
