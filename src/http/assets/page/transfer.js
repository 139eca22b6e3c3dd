// Sends a file as a stream over bad links, with a relay between each two.

import { ApiError, fetchBlob, fetchJson, hasStreams } from "./api.js";
import { limitSlider } from "./controls.js";
import { curl, curlSaved, curlStream, pipe } from "./curl.js";
import { byId, onClick } from "./dom.js";
import { onFileChosen } from "./file-picker.js";
import { MAX_DATAGRAMS_SHOWN } from "./hops-view.js";
import { Panel } from "./panel.js";
import { BYTE_CODE } from "./presets.js";
import { currentCode, settings, update, watch } from "./state.js";
import { showTransfer } from "./transfer-view.js";

/** @import { Call, Code, Inspection } from "./api.js" */
/** @import { Key } from "./state.js" */
/** @typedef {{recode?: Call, channel: Call}} Hop All but the first begin at a relay. */

/** The sample comes from the service, so that its command runs anywhere. */
const SAMPLE = { path: "openapi.json" };
const INSPECT = { path: "v1/streams/inspect", query: { datagrams: MAX_DATAGRAMS_SHOWN } };
const DECODE = { path: "v1/streams/decode" };
const MAX_HOPS = 5;

/** @type {Key[]} */
const LINK_KEYS = ["hops", "file_loss", "bit_error_rate", "bursts", "burst_bytes", "file_corrupt"];

export function startTransfer() {
  const panel = new Panel("transfer");
  /** @type {File | undefined} */
  let chosen;

  function refresh() {
    const code = currentCode;
    const file = settings.sample ? undefined : chosen;
    const name = settings.sample ? SAMPLE.path : file?.name;
    byId("file-name").textContent = name ?? "Drop a file here";
    limitSlider("hops", MAX_HOPS);
    if (!code) return panel.wait();
    byId("stream-advice").hidden = hasStreams(code);
    byId("count", HTMLInputElement).placeholder = String(code.l);
    if (name === undefined || !hasStreams(code)) return panel.wait();

    const savedName = `recovered-${name}`;
    const { encode, hops } = planCalls(code);
    const upload = file ? curlStream(encode, `./${name}`) : pipe(curl(SAMPLE), curlStream(encode, "-"));
    const onTheWay = hops.flatMap(({ recode, channel }) => (recode ? [recode, channel] : [channel]));
    const command = pipe(
      upload,
      ...onTheWay.map((call) => curlStream(call, "-")),
      curlSaved(DECODE, savedName),
    );
    panel.run(command, async (signal) => {
      const original = file ?? (await fetchBlob(SAMPLE, signal));
      const datagrams = await encodeFile({ ...encode, body: original }, signal);
      /** @type {Inspection} */
      const sent = await fetchJson({ ...INSPECT, body: datagrams }, signal);
      const { arrivals, delivered } = await carry(datagrams, hops, signal);
      const decoded = arrivals.at(-1)?.whole
        ? await fetchBlob({ ...DECODE, body: delivered }, signal)
        : undefined;
      const [originalBytes, recovered] = [await bytesOf(original), decoded && (await bytesOf(decoded))];
      signal.throwIfAborted();
      showTransfer({
        original: originalBytes,
        sentBytes: datagrams.size,
        sent,
        arrivals,
        recovered,
        savedName,
      });
    });
  }

  onFileChosen({ input: "file", section: "transfer", zone: "drop-zone" }, (file) => {
    chosen = file;
    update({ sample: "" });
    refresh();
  });
  onClick("use-sample", () => update({ sample: "yes" }));
  onClick("use-bytes", () =>
    update({ ...BYTE_CODE, terms: "rows", h: "", field_polynomial: "", start: "0", component: "" }),
  );
  watch(["code", "sample", "datagram_bytes", "count", ...LINK_KEYS], refresh);
}

/**
 * @param {Code} code
 * @returns {{encode: Call, hops: Hop[]}}
 */
function planCalls(code) {
  const { datagram_bytes, count, file_loss, bit_error_rate, bursts, burst_bytes, file_corrupt } = settings;
  const harm = { loss: file_loss, bit_error_rate, bursts, burst_bytes, corrupt: file_corrupt };
  return {
    encode: { path: "v1/streams/encode", query: { code: code.id, datagram_bytes, count } },
    hops: Array.from({ length: Number(settings.hops) }, (_, place) => ({
      recode: place > 0 ? { path: "v1/streams/recode", query: { count, seed: place } } : undefined,
      channel: { path: "v1/streams/channel", query: { ...harm, seed: place + 1 } },
    })),
  };
}

/**
 * Gives a report on what arrives over each hop, up to the first over which nothing does.
 * @param {Blob} datagrams
 * @param {Hop[]} hops
 * @param {AbortSignal} signal
 */
async function carry(datagrams, hops, signal) {
  /** @type {Inspection[]} */
  const arrivals = [];
  let body = datagrams;
  for (const { recode, channel } of hops) {
    if (recode) body = await fetchBlob({ ...recode, body }, signal);
    body = await fetchBlob({ ...channel, body }, signal);
    /** @type {Inspection} */
    const arrival = await fetchJson({ ...INSPECT, body }, signal);
    arrivals.push(arrival);
    if (!arrival.code) break;
  }
  return { arrivals, delivered: body };
}

/**
 * The body is the file, so a refusal that names nothing else is about the file.
 * @param {Call} call
 * @param {AbortSignal} signal
 */
async function encodeFile(call, signal) {
  try {
    return await fetchBlob(call, signal);
  } catch (error) {
    if (error instanceof ApiError) error.fault ||= "file";
    throw error;
  }
}

/** @param {Blob} blob */
async function bytesOf(blob) {
  return new Uint8Array(await blob.arrayBuffer());
}
