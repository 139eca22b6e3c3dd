// Starts the service, a gateway and the browser.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { createServer, request } from "node:http";
import { createInterface } from "node:readline";
import { chromium } from "playwright-core";

/** Gives the running service's `origin`, and `stop`. */
export async function startService(...flags) {
  const options = ["--listen", "127.0.0.1:0", "--shutdown-delay", "0", "--log-level", "info", ...flags];
  const child = spawn(process.env.SERVICE_BINARY, options, { stdio: ["ignore", "ignore", "pipe"] });
  const stop = () => child.kill("SIGKILL");
  process.once("exit", stop);
  const address = await new Promise((resolve, reject) => {
    child.once("error", reject);
    child.once("exit", (status) => reject(new Error(`the service exited with status ${status}`)));
    createInterface(child.stderr).on("line", (line) => {
      if (line.includes("listening")) resolve(line.match(/127\.0\.0\.1:\d+/)[0]);
    });
  });
  return { origin: `http://${address}`, stop };
}

/** A gateway that serves the service under a prefix, which it strips, and nothing outside it. */
export async function startGateway(service, prefix) {
  const server = createServer((incoming, outgoing) => {
    if (!incoming.url.startsWith(`${prefix}/`)) return outgoing.writeHead(404).end();
    const { method, headers } = incoming;
    const upstream = request(service.origin + incoming.url.slice(prefix.length), { method, headers });
    upstream.on("response", (answer) => answer.pipe(outgoing.writeHead(answer.statusCode, answer.headers)));
    upstream.on("error", () => outgoing.destroy());
    incoming.pipe(upstream);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    origin: `http://127.0.0.1:${server.address().port}`,
    stop: () => server.close().closeAllConnections(),
  };
}

export function startBrowser() {
  return chromium.launch({
    executablePath: process.env.CHROMIUM,
    args: ["--disable-gpu", "--disable-quic"],
  });
}

/** Waits until no panel has a request under way. */
export function settled(page) {
  return page.locator('[data-state="busy"]').first().waitFor({ state: "detached" });
}
