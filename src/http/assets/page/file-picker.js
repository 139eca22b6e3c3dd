// Takes a file from the chooser, or from a drop anywhere on its section.

import { byId } from "./dom.js";

/** @param {(file: File) => void} listener */
export function onFileChosen(listener) {
  const input = byId("file", HTMLInputElement);
  const section = byId("transfer");
  const highlight = (/** @type {boolean} */ on) => byId("drop-zone").classList.toggle("active", on);

  input.addEventListener("change", () => {
    const file = input.files?.[0];
    // Otherwise choosing the same file again would raise no event.
    input.value = "";
    if (file) listener(file);
  });
  section.addEventListener("dragover", (event) => {
    event.preventDefault();
    highlight(true);
  });
  section.addEventListener("dragleave", () => highlight(false));
  section.addEventListener("drop", (event) => {
    event.preventDefault();
    highlight(false);
    const file = event.dataTransfer?.files[0];
    if (file) listener(file);
  });
}
