// Pages through a code's components.

import { codeCall, fetchJson } from "./api.js";
import { goTo } from "./controls.js";
import { curl } from "./curl.js";
import { byId, html, onClick } from "./dom.js";
import { drawComponent } from "./grids.js";
import { grouped, magnitude } from "./numbers.js";
import { Panel } from "./panel.js";
import { currentCode, settings, update, watch } from "./state.js";

/** @import { Code, Component, ComponentPage } from "./api.js" */

const PAGE_SIZE = 6;

/** Diagrams with more columns than this get wider cards. */
const MAX_NARROW_COLUMNS = 12;

export function startComponents() {
  const panel = new Panel("components");
  /** @type {number | undefined} */
  let next;

  onClick("earlier-components", () =>
    update({ start: String(Math.max(0, Number(settings.start) - PAGE_SIZE)) }),
  );
  onClick("later-components", () => update({ start: String(next ?? settings.start) }));

  watch(["code", "start"], () => {
    const code = currentCode;
    if (!code) return panel.wait();
    const start = Number(settings.start);
    const call = codeCall(code, "components", { start: settings.start, limit: PAGE_SIZE });
    byId("pager").hidden = code.component_count <= PAGE_SIZE && start === 0;
    panel.run(curl(call), async (signal) => {
      /** @type {ComponentPage} */
      const page = await fetchJson(call, signal);
      next = page.next;
      showPage(code, page, start);
    });
  });
}

/**
 * @param {Code} code
 * @param {ComponentPage} page
 * @param {number} start
 */
function showPage(code, { components, next }, start) {
  if (next !== undefined) byId("pager").hidden = false;
  // Not `disabled`, which would drop the keyboard's focus at the last page.
  byId("earlier-components").ariaDisabled = String(start === 0);
  byId("later-components").ariaDisabled = String(next === undefined);
  byId("component-range").textContent =
    `to ${start + components.length - 1}, of ${grouped(code.component_count)}`;
  const list = byId("component-list");
  list.classList.toggle("wide", code.n > MAX_NARROW_COLUMNS);
  list.replaceChildren(...components.map((component, offset) => card(code, component, start + offset)));
}

/**
 * @param {Code} code
 * @param {Component} component
 * @param {number} number
 */
function card(code, component, number) {
  const size = html("span", {}, magnitude(component.size), component.size === "1" ? " word" : " words");
  const button = html(
    "button",
    { type: "button", title: "Send its first word" },
    drawComponent(component, code.n),
    html("span", { class: "caption" }, html("strong", {}, `#${number}`), " ", size),
  );
  button.addEventListener("click", () => {
    update({ send: "index", index: component.first_index });
    goTo("word");
  });
  return html("li", {}, button);
}
