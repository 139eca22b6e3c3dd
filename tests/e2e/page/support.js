// Importing this gives a test file its own service and browser.

import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { promisify } from "node:util";
import { settled, startBrowser, startService } from "./launch.js";

/** It has five components, and a heat map that fills quickly. */
export const SMALL = { l: 3, m: 7, k: 2, send: "index", index: 12345, erasures: 1, errors: 0 };

/** It holds a message of 199 bytes. */
export const ROOMY = { q: 256, l: 3, m: 100, k: 2, erasures: 1, errors: 0, trials: 1 };

const PATIENCE_MS = 60_000;

export const service = await startService();
const browser = await startBrowser();
// A blank tab keeps one window open for all tests: a new window costs more than most tests do.
const context = await browser.newContext({ reducedMotion: "reduce", viewport: { width: 900, height: 600 } });
context.setDefaultTimeout(PATIENCE_MS);
await context.newPage();

after(async () => {
  service.stop();
  await browser.close();
});

/** A test that also fails on a script error, a refusal by the content policy, or a request to another origin. */
export function pageTest(name, body) {
  test(name, { timeout: 2 * PATIENCE_MS }, async (t) => {
    const page = await context.newPage();
    t.after(() => page.close());
    const faults = [];
    page.on("pageerror", (error) => faults.push(error.stack));
    page.on("console", (message) => {
      if (message.text().includes("Content Security Policy")) faults.push(message.text());
    });
    page.on("request", (request) => {
      const { origin, protocol } = new URL(request.url());
      if (request.isNavigationRequest() || protocol === "data:") return;
      if (origin !== new URL(page.url()).origin) faults.push(request.url());
    });
    await body(page, t);
    assert.deepEqual(faults, []);
  });
}

/** Loads the page, or edits its address if it is loaded. */
export async function open(page, settings = {}, base = `${service.origin}/`) {
  // Few tests look at the chart or the table, and all wait for them.
  const address = `${base}#${new URLSearchParams({ noise_trials: 1, table_n: 6, ...settings })}`;
  if (page.url().startsWith(base)) await page.evaluate(editAddress, address);
  else await page.goto(address);
  await settled(page);
}

function editAddress(address) {
  return new Promise((resolve) => {
    globalThis.addEventListener("hashchange", () => resolve());
    globalThis.location.assign(address);
  });
}

export async function fill(page, id, value) {
  await page.locator(`#${id}`).fill(String(value));
  await settled(page);
}

export async function press(page, name) {
  await page.getByRole("button", { name, exact: true }).click();
  await settled(page);
}

export function textOf(page, selector) {
  return page.locator(selector).textContent();
}

export function textsOf(page, selector) {
  return page.locator(selector).allTextContents();
}

/** The message must be in the control's own field, and be its description. */
export async function assertErrorBeside(page, id, pattern) {
  const error = page.locator(`.field:has(#${id}) [role="alert"]`);
  assert.equal(await error.count(), 1, `an error beside #${id}`);
  assert.match(await error.innerText(), pattern);
  assert.equal(await page.getAttribute(`#${id}`, "aria-invalid"), "true");
  assert.equal(await page.getAttribute(`#${id}`, "aria-describedby"), await error.getAttribute("id"));
}

/** Runs a panel's command in bash, with `!` as special as it is at a prompt, and gives its output. */
export async function runCommand(page, panel, cwd) {
  const command = await textOf(page, `#${panel} > .command pre`);
  const env = { PATH: process.env.PATH, HISTFILE: "/dev/null" };
  const running = promisify(execFile)("bash", ["-s"], { cwd, env, maxBuffer: 2 ** 26 });
  running.child.stdin.end(`set -o pipefail -o history -o histexpand\n${command}\n`);
  const { stdout, stderr } = await running;
  assert.equal(stderr, "");
  return stdout;
}

export async function scratchFolder(t) {
  const folder = await mkdtemp(join(tmpdir(), "subspace-page-"));
  t.after(() => rm(folder, { recursive: true }));
  return folder;
}
