// Sends one word through the channel and decodes it.

import { codeCall, fetchJson } from "./api.js";
import { limitSlider } from "./controls.js";
import { curl, curlPiped, pipe } from "./curl.js";
import { byId, onClick } from "./dom.js";
import { abbreviated, counted, randomBelow } from "./numbers.js";
import { Panel } from "./panel.js";
import { currentCode, settings, update, watch } from "./state.js";
import { showTransmission } from "./word-view.js";

/** @import { ChannelOutput, Code, Codeword, Decoding } from "./api.js" */

const SEED_LIMIT = 1_000_000n;

/**
 * The ends of the sliders. Errors stop well past the radius, but short of a long row's m.
 * @param {Code} code
 */
export function channelLimits({ l, m }) {
  return { erasures: l, errors: Math.min(m, 2 * l) };
}

export function startWord() {
  const panel = new Panel("word");
  let lastSentIndex = "0";

  /** @param {(index: bigint, size: bigint) => bigint} choose */
  function move(choose) {
    if (!currentCode) return;
    const typed = settings.send === "index" && /^\d+$/.test(settings.index);
    const size = BigInt(currentCode.size);
    const index = choose(BigInt(typed ? settings.index : lastSentIndex), size);
    update({ send: "index", index: String((index + size) % size) });
  }

  onClick("previous-word", () => move((index) => index - 1n));
  onClick("next-word", () => move((index) => index + 1n));
  onClick("random-word", () => move((_, size) => randomBelow(size)));
  onClick("new-noise", () => update({ seed: String(randomBelow(SEED_LIMIT)) }));

  watch(["code", "send", "text", "index", "erasures", "errors", "seed"], () => {
    const code = currentCode;
    const byIndex = settings.send === "index";
    byId("text-field").hidden = byIndex;
    byId("index-field").hidden = !byIndex;
    if (!code) return panel.wait();
    fitControls(code, byIndex);

    const { text, index, erasures, errors, seed } = settings;
    const encode = { ...codeCall(code, "encode"), body: byIndex ? { index: index.trim() } : { text } };
    const channel = codeCall(code, "channel", { erasures, errors, seed });
    const decode = codeCall(code, "decode");
    panel.run(pipe(curl(encode), curlPiped(channel), curlPiped(decode)), async (signal) => {
      /** @type {Codeword} */
      const sent = await fetchJson(encode, signal);
      lastSentIndex = sent.index;
      /** @type {ChannelOutput} */
      const received = await fetchJson({ ...channel, body: sent }, signal);
      /** @type {Decoding} */
      const decoding = await fetchJson({ ...decode, body: received }, signal);
      showTransmission(code, { sent, received, decoding, byIndex });
    });
  });
}

/**
 * @param {Code} code
 * @param {boolean} byIndex
 */
function fitControls(code, byIndex) {
  const limits = channelLimits(code);
  limitSlider("erasures", limits.erasures);
  limitSlider("errors", limits.errors);
  byId("capacity").textContent = byIndex
    ? `below ${abbreviated(code.size)}`
    : `${new TextEncoder().encode(settings.text).length} of ${counted(code.max_message_bytes, "byte")}`;
}
