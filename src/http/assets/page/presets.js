// Codes worth a look, each with a word and a channel that suit it.

import { byId, html } from "./dom.js";
import { DEFAULTS, settings, update, watch } from "./state.js";
import { CODE_KEYS } from "./summary.js";

/** @import { Settings } from "./state.js" */

const ONE_ERASURE = { send: "index", erasures: "1", errors: "0" };

export const BYTE_CODE = { q: "256", l: "8", m: "8", k: "4" };

/** @type {Record<string, Partial<Settings>>} */
const PRESETS = {
  Hello: {},
  Small: { l: "3", m: "7", k: "2", index: "12345", ...ONE_ERASURE },
  "h > 0 wins": { l: "3", m: "4", k: "2", index: "256", ...ONE_ERASURE },
  Spread: { l: "2", m: "6", k: "1", construction: "multicomponent", index: "45", ...ONE_ERASURE },
  Multilevel: { l: "4", m: "4", k: "3", construction: "multilevel", index: "4400", ...ONE_ERASURE },
  Combined: { l: "4", m: "6", k: "3", construction: "combined", index: "300000", ...ONE_ERASURE },
  "Base 7": { q: "7", l: "5", m: "10", k: "2", text: "seven", erasures: "1" },
  Bytes: { ...BYTE_CODE, text: "Mixed, lost, and found again" },
  Large: { l: "64", m: "128", k: "32", text: "A needle in 2^4096 haystacks", erasures: "16", errors: "16" },
};

export function startPresets() {
  for (const [name, changes] of Object.entries(PRESETS)) {
    const preset = { ...DEFAULTS, ...changes };
    const button = html("button", { type: "button", class: "chip" }, name);
    button.addEventListener("click", () => update({ ...preset, sample: settings.sample }));
    watch(CODE_KEYS, () => {
      button.ariaPressed = String(CODE_KEYS.every((key) => settings[key] === preset[key]));
    });
    byId("presets").append(button);
  }
}
