// Keeps each named control and the setting of that name equal.

import { byId } from "./dom.js";
import { KEYS, settings, update, watch } from "./state.js";

/** @import { Key } from "./state.js" */
/** @typedef {HTMLInputElement | HTMLSelectElement | HTMLTextAreaElement} Control */

export function bindControls() {
  for (const key of KEYS) {
    for (const control of /** @type {NodeListOf<Control>} */ (document.getElementsByName(key))) {
      control.addEventListener("input", () => update({ [key]: control.value }));
      watch([key], () => show(control, settings[key]));
    }
  }
}

/** The fragment holds the settings, so a link to a section must not replace it. */
export function bindSectionLinks() {
  for (const link of document.querySelectorAll("nav a")) {
    const target = link.getAttribute("href");
    if (!target?.startsWith("#")) continue;
    link.addEventListener("click", (event) => {
      event.preventDefault();
      goTo(target.slice(1));
    });
  }
}

/** @param {string} sectionId */
export function goTo(sectionId) {
  byId(sectionId).focus({ preventScroll: true });
  byId(sectionId).scrollIntoView();
}

/**
 * Sets the end of a slider, and brings its setting into range.
 * @param {Key} key
 * @param {number} max
 */
export function limitSlider(key, max) {
  const slider = byId(key, HTMLInputElement);
  slider.max = String(max);
  show(slider, settings[key]);
  if (slider.value !== settings[key]) update({ [key]: slider.value });
}

/**
 * @param {Control} control
 * @param {string} value
 */
function show(control, value) {
  if (control instanceof HTMLInputElement && control.type === "radio")
    control.checked = control.value === value;
  // Assigning an equal value would disturb what is being typed.
  else if (control.value !== value) control.value = value;
  control.closest(".slider")?.querySelector("output")?.replaceChildren(control.value);
}
