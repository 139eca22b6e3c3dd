// The three bases of a transmission, and the verdict.

import { byId, html } from "./dom.js";
import { drawBasis, drawBlank } from "./grids.js";
import { abbreviated, counted } from "./numbers.js";
import { showVerdict } from "./widgets.js";

/** @import { ChannelOutput, Code, Codeword, Decoding } from "./api.js" */
/** @typedef {{sent: Codeword, received: ChannelOutput, decoding: Decoding, byIndex: boolean}} Transmission */

const MAX_QUOTED_CHARACTERS = 200;

/**
 * @param {Code} code
 * @param {Transmission} transmission
 */
export function showTransmission(code, transmission) {
  const { sent, received, decoding } = transmission;
  const kept = `${code.l - received.erasures} of ${counted(code.l, "dimension")}`;
  showWord("sent", "Sent", sent, code);
  if (received.basis.length > 0) {
    const picture = drawBasis(received.basis, code, { name: "Received", echelon: false });
    showFigure("received", "Received", picture, `${kept} and ${received.errors} foreign, mixed`);
  } else {
    showFigure("received", "Received", drawBlank("{0}", code), "nothing arrived");
  }
  if (decoding.decoded) {
    showWord("decoded", "Decoded", decoding, code);
  } else {
    showFigure("decoded", "Decoded", drawBlank("?", code), decoding.reason);
  }
  judge(code, transmission);
}

/**
 * @param {Code} code
 * @param {Transmission} transmission
 */
function judge({ radius }, { sent, received: { erasures, errors }, decoding, byIndex }) {
  const box = byId("word-verdict");
  const damage = `${counted(erasures, "erasure")} + ${counted(errors, "error")} = ${erasures + errors}`;
  const reach = `${damage}, ${erasures + errors <= radius ? "within" : "past"} the radius of ${radius}.`;
  if (!decoding.decoded)
    return showVerdict(box, "failed", ["Not decoded"], `${reach} No codeword is near enough.`);

  const found =
    byIndex || decoding.text === undefined ? `word ${abbreviated(decoding.index)}` : quoted(decoding.text);
  if (decoding.index === sent.index) return showVerdict(box, "recovered", ["Recovered ", found], reach);
  showVerdict(
    box,
    "miscorrected",
    ["Miscorrected to ", found],
    `${reach} What arrived is at distance ${decoding.distance} from another codeword.`,
  );
}

/** @param {string} text */
function quoted(text) {
  const characters = [...text];
  const ending = characters.length > MAX_QUOTED_CHARACTERS ? "…" : "";
  return html("q", {}, html("bdi", {}, characters.slice(0, MAX_QUOTED_CHARACTERS).join("") + ending));
}

/**
 * @param {string} id
 * @param {string} name
 * @param {Codeword} word
 * @param {Code} code
 */
function showWord(id, name, { basis, index, component }, code) {
  const picture = drawBasis(basis, code, { name, echelon: true });
  showFigure(id, name, picture, `word ${abbreviated(index)}, in component ${component}`);
}

/**
 * @param {string} id
 * @param {string} name
 * @param {Element} picture
 * @param {string} caption
 */
function showFigure(id, name, picture, caption) {
  byId(id).replaceChildren(html("h3", {}, name), picture, html("figcaption", { class: "note" }, caption));
}
