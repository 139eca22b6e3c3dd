// Calls to the service, and the members of its answers that the page reads.

/**
 * @typedef {object} Call One request, which the page both sends and shows as a command.
 * @property {string} path Relative to the page.
 * @property {Record<string, string | number>} [query] Blank values are left out.
 * @property {object} [body] Makes it a POST: of the bytes if it is a Blob, else of JSON.
 */
/** @typedef {number[][]} Basis */
/** @typedef {{first_index: string, size: string, kind: string, pivots: number[]}} Component */
/** @typedef {{components: Component[], next?: number}} ComponentPage */
/**
 * @typedef {{id: string, construction: string, q: number, l: number, m: number, k: number, n: number,
 *   h_per_level?: number[], size: string, min_distance: number, radius: number, rate: number,
 *   max_message_bytes: number, component_count: number}} Code
 */
/**
 * @typedef {{sizes: Record<string, string>,
 *   upper: {singleton: string, anticode: string, johnson: string, best: string, best_name: string}}} Bounds
 */
/** @typedef {{index: string, component: number, basis: Basis}} Codeword */
/** @typedef {{basis: Basis, erasures: number, errors: number}} ChannelOutput */
/**
 * @typedef {Codeword & {decoded: true, distance: number, text?: string}
 *   | {decoded: false, reason: string}} Decoding
 */
/** @typedef {{trials: number, recovered: number, failed: number, miscorrected: number}} Simulation */
/**
 * @typedef {{whole: boolean, code?: string, recovered_bytes: number,
 *   spare: {datagrams: number, generations: number}[],
 *   links: {sound: number, mended: number, damaged: number, foreign: number}[],
 *   datagrams?: {generation: number, condition: "sound" | "mended" | "damaged"}[]}} Inspection
 */
/**
 * @typedef {{trials: number}
 *   & Record<"stream" | "crc" | "reed_solomon" | "linear_checksum", {recovered: number}>} StreamSimulation
 */
/**
 * @typedef {{q: number, n: number, count: number, distinct: number,
 *   dimensions: {dimension: number, count: number}[], min_distance?: number, closest?: number[],
 *   closest_lines?: number[], closest_bases?: Basis[], our_code?: string, our_size?: string,
 *   upper_bound?: string, upper_bound_name?: string, warnings?: string[]}} CodeCheck
 */
/**
 * @typedef {{q: number, n: number, min_distance: number, dimension: number, id: string, size: string,
 *   upper_bound: string, upper_bound_name: string}} BoundsRow
 */
/** @typedef {{rows: BoundsRow[]}} BoundsTable */
/** @typedef {{code?: string, detail: string, pointer?: string, parameter?: string}} Problem */

export const BYTES = "application/octet-stream";

const MAX_ATTEMPTS = 4;

/** A request that the service refused or never answered. */
export class ApiError extends Error {
  /** @param {Problem} problem */
  constructor({ code, detail, pointer, parameter }) {
    super(detail);
    this.code = code;
    /** The parameter or top-level member at fault. */
    this.fault = parameter ?? pointer?.split("/")[1];
  }
}

/**
 * @param {Code} code
 * @param {string} route
 * @param {Call["query"]} [query]
 * @returns {Call}
 */
export function codeCall(code, route, query) {
  return { path: `v1/codes/${code.id}/${route}`, query };
}

/** @param {Code} code */
export function hasStreams({ q, m }) {
  return (q === 2 || q === 256) && m <= 256;
}

/** @param {Call} call */
export function urlOf({ path, query = {} }) {
  const url = new URL(path, location.href);
  // Credentials in the page's own address belong neither in a fetch nor in a shown command.
  url.username = url.password = "";
  for (const [name, value] of Object.entries(query)) {
    if (value !== "") url.searchParams.set(name, String(value));
  }
  return url.href;
}

/**
 * @template Answer
 * @param {Call} call
 * @param {AbortSignal} signal
 * @returns {Promise<Answer>}
 */
export async function fetchJson(call, signal) {
  const answer = await (await send(call, signal)).json();
  signal.throwIfAborted();
  return answer;
}

/**
 * @param {Call} call
 * @param {AbortSignal} signal
 */
export async function fetchBlob(call, signal) {
  return (await send(call, signal)).blob();
}

/**
 * Gives a successful response or throws, after a few retries if the service is overloaded.
 * @param {Call} call
 * @param {AbortSignal} signal
 */
export async function send(call, signal) {
  for (let attempt = 1; ; attempt++) {
    const response = await fetch(urlOf(call), { ...requestOptions(call), signal }).catch(() => {
      throw new ApiError({ detail: "the service did not answer" });
    });
    if (response.ok) return response;
    const problem = await readProblem(response);
    if (problem.code !== "overloaded" || attempt === MAX_ATTEMPTS) throw new ApiError(problem);
    const seconds = Number(response.headers.get("Retry-After") ?? 1);
    await new Promise((resolve) => setTimeout(resolve, seconds * 1000));
  }
}

/**
 * @param {Call} call
 * @returns {RequestInit}
 */
function requestOptions({ body }) {
  if (!body) return {};
  if (body instanceof Blob) return { method: "POST", headers: { "Content-Type": BYTES }, body };
  return { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) };
}

/**
 * A gateway's errors need not be problems.
 * @param {Response} response
 * @returns {Promise<Problem>}
 */
async function readProblem(response) {
  const problem = await response.json().catch(() => undefined);
  return problem?.detail ? problem : { detail: `the request failed with HTTP status ${response.status}` };
}
