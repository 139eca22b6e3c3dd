// What became of a file: the verdict, each generation's fate, and the bytes to save.

import { BYTES } from "./api.js";
import { byId, html } from "./dom.js";
import { counted, describeDamage, grouped } from "./numbers.js";
import { fact, showVerdict } from "./widgets.js";

/** @import { GenerationReport, PacketDecoding, Packets } from "./api.js" */
/**
 * @typedef {{original: Uint8Array, savedName: string, relayed: Packets, corrupt: number,
 *   decoding: PacketDecoding}} Transfer
 */

const MAX_GENERATIONS_SHOWN = 150;

const FATES = {
  certain: { sign: "✓", style: "recovered", meaning: "recovered within the radius" },
  checked: { sign: "≈", style: "checked", meaning: "recovered past the radius, vouched for by checksums" },
  lost: { sign: "?", style: "lost", meaning: "lost" },
};

/** @param {Transfer} transfer */
export function showTransfer({ original, savedName, relayed, corrupt, decoding }) {
  const generations = relayed.generations.length;
  const packets = relayed.generations.reduce((sum, generation) => sum + generation.packets.length, 0);
  byId("transfer-facts").replaceChildren(
    fact("File", grouped(original.length), "bytes"),
    fact("Generations", grouped(generations), "decoded one by one"),
    fact("Packets", grouped(packets), `of ${counted(relayed.packet_bytes, "byte")} arrived`),
    fact("Corrupted", grouped(corrupt * generations), "packets were noise"),
  );
  showGenerations(decoding.generations);

  const recovered = decoding.decoded ? fromBase64(decoding.base64 ?? "") : undefined;
  offerDownload(recovered, savedName);
  const box = byId("transfer-verdict");
  if (!recovered) {
    showVerdict(box, "failed", ["Not recovered"], decoding.reason ?? "");
  } else if (
    recovered.length === original.length &&
    recovered.every((byte, place) => byte === original[place])
  ) {
    showVerdict(box, "recovered", ["Recovered"], "Every byte equals the original.");
  } else {
    showVerdict(box, "miscorrected", ["Miscorrected"], "The bytes differ from the original.");
  }
}

/** @param {GenerationReport[]} reports */
function showGenerations(reports) {
  const tiles = reports.slice(0, MAX_GENERATIONS_SHOWN).map((report, number) => {
    const { sign, style, meaning } = fateOf(report);
    const damage = report.decoded ? `; ${describeDamage(report.erasures ?? 0, report.errors ?? 0)}` : "";
    const title = `Generation ${number}: ${meaning}${damage}`;
    return html("li", { class: `swatch ${style}`, title, "aria-label": title }, sign);
  });
  const rest = reports.length - tiles.length;
  if (rest > 0) tiles.push(html("li", { class: "note" }, `and ${grouped(rest)} more`));
  byId("generations").replaceChildren(...tiles);

  const legend = Object.values(FATES).flatMap((fate) => {
    const count = reports.filter((report) => fateOf(report) === fate).length;
    const text = `${fate.sign} ${counted(count, "generation")} ${fate.meaning}`;
    return count > 0 ? [html("li", {}, text)] : [];
  });
  byId("generation-legend").replaceChildren(...legend);
}

/** @param {GenerationReport} report */
function fateOf({ decoded, guaranteed }) {
  if (!decoded) return FATES.lost;
  return guaranteed ? FATES.certain : FATES.checked;
}

/**
 * @param {Uint8Array<ArrayBuffer> | undefined} bytes
 * @param {string} name
 */
function offerDownload(bytes, name) {
  const link = byId("download", HTMLAnchorElement);
  URL.revokeObjectURL(link.href);
  link.hidden = !bytes;
  link.download = name;
  // Never the file's own type: opened as HTML, it would run in this origin.
  if (bytes) link.href = URL.createObjectURL(new Blob([bytes], { type: BYTES }));
}

/** @param {string} base64 */
function fromBase64(base64) {
  const binary = atob(base64);
  return new Uint8Array(binary.length).map((_, place) => binary.charCodeAt(place));
}
