import assert from "node:assert/strict";
import { pageTest, service } from "./support.js";

async function expand(page, operationId) {
  const operation = page.locator(`.opblock[id$="-${operationId}"]`);
  await operation.locator(".opblock-summary-control").click();
  await operation.locator(".execute").waitFor();
  return operation;
}

async function execute(operation, body) {
  // In Firefox, React does not notice Playwright's own `fill`.
  await operation.locator("textarea").evaluate((area, text) => {
    area.focus();
    area.select();
    globalThis.document.execCommand("insertText", false, text);
  }, JSON.stringify(body));
  await operation.locator(".execute").click();
  return operation.locator(".live-responses-table .response").innerText();
}

pageTest("the API browser runs a user's own data, and fits a phone", async (page) => {
  await page.setViewportSize({ width: 360, height: 740 });
  await page.goto(`${service.origin}/docs`);

  const check = await expand(page, "check_subspaces");
  assert.match(await check.locator('[data-param-name="q"]').innerText(), /For example 4\./);
  const checked = await execute(check, { q: 2, subspaces: [[[1, 0, 0]], [[0, 1, 1]]] });
  assert.match(checked, /^\s*200[^]*"q": 2,[^]*"min_distance": 2/);

  const encode = `${service.origin}/v1/codes/q256-l4-m4-k2/packets/encode`;
  const base64 = btoa("my own data");
  const packets = await (await fetch(encode, { method: "POST", body: JSON.stringify({ base64 }) })).json();
  const decoded = await execute(await expand(page, "decode_packets"), packets);
  assert.ok(decoded.includes(`"base64": "${base64}"`), decoded);

  const stream = await expand(page, "encode_stream");
  const fields = stream.locator(".parameters :is(input, select)");
  assert.deepEqual(
    new Set(await fields.evaluateAll((all) => all.map((field) => field.value))),
    new Set([""]),
  );

  const overflowing = await page
    .locator("html, .opblock, .opblock-body")
    .evaluateAll((boxes) =>
      boxes.filter((box) => box.scrollWidth > box.clientWidth).map((box) => box.className),
    );
  assert.deepEqual(overflowing, []);
});

pageTest("the API browser says why when its document cannot be read", async (page) => {
  await page.route("**/openapi.json", (route) => route.fulfill({ status: 503 }), { times: 1 });
  await page.goto(`${service.origin}/docs`);
  await page.getByText(/Cannot show .*openapi\.json.*status 503/).waitFor();
});
