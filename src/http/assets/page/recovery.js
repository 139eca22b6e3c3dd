// Fills the heat map from simulations.

import { codeCall, fetchJson } from "./api.js";
import { curlEach } from "./curl.js";
import { byId, onClick } from "./dom.js";
import { HeatMap } from "./heat-map.js";
import { counted, describeDamage, grouped } from "./numbers.js";
import { Panel } from "./panel.js";
import { currentCode, settings, update, watch } from "./state.js";
import { channelLimits } from "./word.js";

/** @import { Code } from "./api.js" */
/** @import { Cell } from "./heat-map.js" */

/** Leaves the service room for other callers, and the browser for the other panels. */
const CONCURRENT_REQUESTS = 2;

/** A code with more symbols in a word is simulated only on request. */
const MAX_AUTOMATIC_SYMBOLS = 4096;

const STEPS_PAST_RADIUS = 3;
const MAX_STEPS_TO_RADIUS = 6;
const SEED = 1;

export function startRecovery() {
  const panel = new Panel("recovery");
  const map = new HeatMap(byId("heat-map", HTMLTableElement), (erasures, errors) => {
    update({ erasures: String(erasures), errors: String(errors) });
  });

  function showSelection() {
    const cell = map.select(Number(settings.erasures), Number(settings.errors));
    byId("cell-counts").textContent = describeCell(cell);
  }

  function showProgress() {
    const done = map.cells.filter((cell) => cell.counts).length;
    Object.assign(byId("progress", HTMLProgressElement), { max: map.cells.length, value: done });
    byId("progress-text").textContent = `${done} of ${map.cells.length} cells`;
  }

  function showButton() {
    byId("simulate").textContent = panel.busy ? "Stop" : "Run";
  }

  /** @param {boolean} requested Whether to simulate even a large code. */
  async function refresh(requested) {
    const code = currentCode;
    if (!code) {
      panel.wait();
      return showButton();
    }
    const axes = axesOf(code);
    const query = {
      trials: settings.trials || defaultTrials(code),
      component: settings.component,
      seed: SEED,
    };
    const command = curlEach(codeCall(code, "simulation", query), axes);
    byId("trials", HTMLInputElement).placeholder = String(defaultTrials(code));
    byId("radius-legend").textContent = `the radius: erasures + errors ≤ ${code.radius}`;
    map.reset(axes, code.radius);
    showSelection();
    showProgress();
    panel.ready();
    panel.showCommand(command);

    const started = requested || code.l * code.n <= MAX_AUTOMATIC_SYMBOLS;
    byId("large-code-advice").hidden = started;
    if (started) {
      const finished = panel.run(command, (signal) =>
        forEachConcurrently(map.cells, async (cell) => {
          const call = codeCall(code, "simulation", {
            ...query,
            erasures: cell.erasures,
            errors: cell.errors,
          });
          map.fill(cell, await fetchJson(call, signal));
          showProgress();
          if (cell === map.selected) showSelection();
        }),
      );
      showButton();
      await finished;
    }
    showButton();
  }

  onClick("simulate", () => {
    if (!panel.busy) return refresh(true);
    panel.ready();
    showButton();
  });
  watch(["code", "trials", "component"], () => refresh(false));
  watch(["erasures", "errors"], showSelection);
}

/** @param {Cell | undefined} cell */
function describeCell(cell) {
  if (!cell?.counts) return "Pick a cell to see its counts, and to set the sliders above.";
  const { trials, recovered, failed, miscorrected } = cell.counts;
  const outcomes = `${grouped(recovered)} recovered, ${grouped(failed)} failed and ${grouped(miscorrected)} miscorrected`;
  return `${describeDamage(cell.erasures, cell.errors)}: of ${counted(trials, "trial")}, ${outcomes}.`;
}

/**
 * A trial costs about ℓ²·n operations.
 * @param {Code} code
 */
function defaultTrials({ l, n }) {
  return Math.max(1, Math.min(200, Math.round(4e6 / (l * l * n))));
}

/**
 * Counts from 0 to a little past the radius, in longer steps if it is large.
 * @param {Code} code
 */
function axesOf(code) {
  const { radius } = code;
  const step = Math.max(1, Math.ceil(radius / MAX_STEPS_TO_RADIUS));
  const within = Array.from({ length: Math.ceil(radius / step) }, (_, place) => place * step);
  const past = Array.from({ length: STEPS_PAST_RADIUS }, (_, place) => radius + 1 + place * step);
  const upTo = (/** @type {number} */ limit) =>
    [...within, radius, ...past].filter((count) => count <= limit);
  const limits = channelLimits(code);
  return { erasures: upTo(limits.erasures), errors: upTo(limits.errors) };
}

/**
 * @template Item
 * @param {Item[]} items
 * @param {(item: Item) => Promise<void>} visit
 */
async function forEachConcurrently(items, visit) {
  const remaining = items.values();
  const work = async () => {
    for (const item of remaining) await visit(item);
  };
  await Promise.all(Array.from({ length: CONCURRENT_REQUESTS }, work));
}
