// Runs a panel's many simulations: by itself for a small code, and with a button that starts and stops.

import { byId, onClick } from "./dom.js";
import { Panel } from "./panel.js";
import { currentCode, watch } from "./state.js";

/** @import { Code } from "./api.js" */
/** @import { Key } from "./state.js" */
/** @typedef {{command: string, steps: ((signal: AbortSignal) => Promise<void>)[]}} SimulationSteps */

/** Leaves the service room for other callers, and the browser for the other panels. */
const CONCURRENT_REQUESTS = 2;

/** A code with more symbols in a word is simulated only on request. */
const MAX_AUTOMATIC_SYMBOLS = 4096;

/**
 * @param {{panel: string, button: string, advice: string}} ids The advice is for a large code.
 * @param {{start: string, stop: string}} labels Of the button.
 * @param {Key[]} keys The settings that start it anew, as a new code does.
 * @param {(code: Code) => SimulationSteps | undefined} prepare Clears the picture, and plans how to fill it.
 */
export function startSimulations(ids, labels, keys, prepare) {
  const panel = new Panel(ids.panel);
  const showButton = () => (byId(ids.button).textContent = panel.busy ? labels.stop : labels.start);

  /** @param {boolean} requested Whether to simulate even a large code. */
  async function refresh(requested) {
    const code = currentCode;
    const plan = code && prepare(code);
    if (!code || !plan) {
      panel.wait();
      return showButton();
    }
    panel.ready();
    panel.showCommand(plan.command);
    const started = requested || code.l * code.n <= MAX_AUTOMATIC_SYMBOLS;
    byId(ids.advice).hidden = started;
    if (started) {
      const finished = panel.run(plan.command, (signal) => runConcurrently(plan, signal));
      showButton();
      await finished;
    }
    showButton();
  }

  onClick(ids.button, () => {
    if (!panel.busy) return refresh(true);
    panel.ready();
    showButton();
  });
  watch(["code", ...keys], () => refresh(false));
}

/**
 * @param {SimulationSteps} plan
 * @param {AbortSignal} signal
 */
async function runConcurrently({ steps }, signal) {
  const remaining = steps.values();
  const work = async () => {
    for (const step of remaining) await step(signal);
  };
  await Promise.all(Array.from({ length: CONCURRENT_REQUESTS }, work));
}
