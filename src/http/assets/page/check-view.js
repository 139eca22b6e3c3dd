// What a check found: the verdict, the key figures, and the closest pair.

import { describeBound } from "./bounds.js";
import { byId, html } from "./dom.js";
import { drawBasis, drawBlank } from "./grids.js";
import { counted, grouped, magnitude } from "./numbers.js";
import { fact, showVerdict } from "./widgets.js";

/** @import { Basis, CodeCheck } from "./api.js" */

/** @param {CodeCheck} check */
export function showCheck(check) {
  const names =
    check.closest_lines?.map((line) => `Line ${line}`) ?? check.closest?.map((at) => `Position ${at}`);
  judge(check, names ?? []);
  byId("check-warnings").replaceChildren(...(check.warnings ?? []).map((text) => html("li", {}, text)));
  byId("check-facts").replaceChildren(...facts(check));
  const bases = check.closest_bases ?? [];
  byId("closest").replaceChildren(...bases.map((basis, place) => figure(check, basis, names?.[place] ?? "")));
}

/**
 * @param {CodeCheck} check
 * @param {string[]} names Those of the closest pair.
 */
function judge({ count, distinct, min_distance, our_size }, names) {
  const box = byId("check-verdict");
  if (min_distance === undefined) {
    return showVerdict(box, "failed", ["No distance"], "It takes two subspaces to have one.");
  }
  const pair = `${names[0]} and ${names[1].toLowerCase()}`;
  if (min_distance === 0) {
    const headline = counted(count - distinct, "repeat");
    return showVerdict(box, "miscorrected", [headline], `${pair} span the same subspace.`);
  }
  const lead = our_size === undefined ? 0n : BigInt(count) - BigInt(our_size);
  const remark = lead > 0n ? ` This code is larger than ours by ${counted(Number(lead), "word")}.` : "";
  const headline = `Minimum distance ${min_distance}`;
  showVerdict(box, "recovered", [headline], `${pair} are the first pair that close.${remark}`);
}

/** @param {CodeCheck} check */
function facts({ q, n, count, distinct, dimensions, our_code, our_size, upper_bound, upper_bound_name }) {
  const list = [fact("Subspaces", grouped(count), `${grouped(distinct)} distinct, in GF(${q})^${n}`)];
  if (dimensions.length === 1) {
    list.push(fact("Dimension", String(dimensions[0].dimension), "of every one"));
  } else if (dimensions.length > 1) {
    const counts = dimensions.map((group) => `${grouped(group.count)} of ${group.dimension}`);
    list.push(
      fact("Dimensions", `${dimensions[0].dimension} to ${dimensions.at(-1)?.dimension}`, counts.join(", ")),
    );
  }
  if (our_size) list.push(fact("Our largest", magnitude(our_size), our_code ?? ""));
  if (upper_bound)
    list.push(fact("At most", magnitude(upper_bound), describeBound(upper_bound_name ?? "upper")));
  return list;
}

/**
 * @param {CodeCheck} check
 * @param {Basis} basis
 * @param {string} name
 */
function figure(check, basis, name) {
  const picture =
    basis.length > 0
      ? drawBasis(basis, check, { name, echelon: true })
      : drawBlank("{0}", { l: 1, n: check.n });
  const caption = html("figcaption", { class: "note" }, `dimension ${basis.length}, in reduced form`);
  return html("figure", {}, html("h3", {}, name), picture, caption);
}
