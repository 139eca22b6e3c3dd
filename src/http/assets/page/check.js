// Sends a pasted or dropped code to be checked.

import { ApiError, codeCall, fetchJson, send } from "./api.js";
import { showCheck } from "./check-view.js";
import { curl, curlBytes, curlText } from "./curl.js";
import { byId, onClick } from "./dom.js";
import { onFileChosen } from "./file-picker.js";
import { Panel } from "./panel.js";
import { currentCode, settings, update, watch } from "./state.js";

/** @import { Code, CodeCheck } from "./api.js" */

/** @type {Record<string, {example: string, note: string} | undefined>} */
const FORMS = {
  "": {
    example: "1000110 0100011\n0010101 0001111",
    note: "Leave out whatever the text shows. Anything that is skipped or assumed is listed below.",
  },
  symbols: {
    example: "1 0 0 1\n0 1 1 0\n\n1 0 1 1\n0 1 0 1",
    note: "A row is its symbols, apart. Brackets or blank lines show which rows make a subspace.",
  },
  digits: {
    example: "1000110 0100011\n0010101 0001111",
    note: "A row is its symbols, written together. Spaces, commas or semicolons separate the rows.",
  },
  packed: {
    example: "1 3 81\n9 27 243",
    note: "A row is one integer, whose digits in base q are its symbols.",
  },
  json: {
    example: '{"q": 2, "subspaces": [[[1,0,0]], [[0,1,1]]]}',
    note: "The text names its field, and a subspace is a list of rows.",
  },
};

/** "Use the code above" takes its words up to this many symbols. */
const MAX_BORROWED_SYMBOLS = 20_000;
const MAX_DIGIT_FIELD = 10;

export function startCheck() {
  const panel = new Panel("check");
  const area = byId("subspaces", HTMLTextAreaElement);
  /** @type {File | undefined} It stands in for the text until that is edited. */
  let file;

  function refresh() {
    const { rows, check_q: q, check_n: n } = settings;
    const { check_dimension: dimension, check_polynomial: field_polynomial } = settings;
    showForm(file);
    if (!file && !area.value.trim()) return panel.wait();
    const form = rows === "json" ? undefined : { q, n, rows, field_polynomial };
    const call = { path: "v1/subspaces/check", query: { ...form, dimension } };
    const body = file ?? new Blob([area.value]);
    panel.run(file ? curlBytes(call, `./${file.name}`) : curlText(call, area.value), async (signal) => {
      try {
        showCheck(/** @type {CodeCheck} */ (await fetchJson({ ...call, body }, signal)));
      } catch (error) {
        // What names no field is about the code itself, and JSON has its fields within.
        if (error instanceof ApiError && (!error.fault || rows === "json")) error.fault = "subspaces";
        throw error;
      }
    });
  }

  /** @param {Code} code */
  function borrow(code) {
    const rows = code.q <= MAX_DIGIT_FIELD ? "digits" : "packed";
    const limit = Math.max(2, Math.floor(MAX_BORROWED_SYMBOLS / (code.l * code.n)));
    const call = codeCall(code, "export", { format: rows, limit });
    panel.run(curl(call), async (signal) => {
      const words = await (await send(call, signal)).text();
      signal.throwIfAborted();
      area.value = `# ${BigInt(code.size) > limit ? `the first ${limit} words of ` : ""}${code.id}\n${words}`;
      file = undefined;
      update({
        rows,
        check_q: String(code.q),
        check_n: String(code.n),
        check_dimension: "",
        check_polynomial: settings.field_polynomial.trim(),
      });
      refresh();
    });
  }

  area.addEventListener("input", () => {
    file = undefined;
    refresh();
  });
  onFileChosen({ input: "check-file", section: "check", zone: "check-zone" }, (chosen) => {
    file = chosen;
    area.value = "";
    refresh();
  });
  onClick("use-code", () => currentCode && borrow(currentCode));
  watch(["code"], () => (byId("use-code").ariaDisabled = String(!currentCode)));
  watch(["rows", "check_q", "check_n", "check_dimension", "check_polynomial"], refresh);
}

/** @param {File | undefined} file */
function showForm(file) {
  const form = FORMS[settings.rows];
  byId("subspaces", HTMLTextAreaElement).placeholder = file ? "" : (form?.example ?? "");
  byId("rows-note").textContent = form?.note ?? "";
  for (const id of ["check_q", "check_n", "check_polynomial"]) {
    byId(id, HTMLInputElement).disabled = settings.rows === "json";
  }
  Object.assign(byId("check-file-name"), { hidden: !file, textContent: file?.name ?? "" });
}
