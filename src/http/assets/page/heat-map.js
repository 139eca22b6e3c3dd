// A table of recovery over erasures × errors. It is one tab stop, and arrow keys move within it.

import { html } from "./dom.js";
import { describeDamage } from "./numbers.js";

/** @import { Simulation } from "./api.js" */
/** @typedef {{erasures: number, errors: number, element: HTMLElement, counts?: Simulation}} Cell */

/** @type {Record<string, [rows: number, columns: number] | undefined>} */
const MOVES = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };

export class HeatMap {
  /** @type {Cell | undefined} */
  selected;
  /** @type {Cell[][]} */
  #rows = [];
  #table;
  #onPick;

  /**
   * @param {HTMLTableElement} table
   * @param {(erasures: number, errors: number) => void} onPick
   */
  constructor(table, onPick) {
    this.#table = table;
    this.#onPick = onPick;
  }

  get cells() {
    return this.#rows.flat();
  }

  /**
   * @param {{erasures: number[], errors: number[]}} axes
   * @param {number} radius
   */
  reset(axes, radius) {
    this.#rows = axes.erasures.map((erasures, y) =>
      axes.errors.map((errors, x) => {
        const element = html("td", { "aria-label": `${describeDamage(erasures, errors)}: not simulated` });
        if (erasures + errors <= radius) {
          element.classList.toggle("radius-right", erasures + (axes.errors[x + 1] ?? Infinity) > radius);
          element.classList.toggle("radius-below", errors + (axes.erasures[y + 1] ?? Infinity) > radius);
        }
        element.addEventListener("click", () => this.#pick(y, x));
        element.addEventListener("keydown", (event) => this.#pressKey(event, y, x));
        return { erasures, errors, element };
      }),
    );
    const heading = (/** @type {string} */ scope, /** @type {number} */ count) =>
      html("th", { scope }, String(count));
    const rows = this.#rows.map((row) =>
      html("tr", {}, heading("row", row[0].erasures), ...row.map((cell) => cell.element)),
    );
    this.#table.style.setProperty("--columns", String(axes.errors.length + 1));
    this.#table.replaceChildren(
      html("caption", {}, html("strong", {}, "Percent recovered"), " by erasures ↓ and errors →"),
      html(
        "thead",
        {},
        html(
          "tr",
          {},
          html("th", { "aria-label": "Erasures" }),
          ...axes.errors.map((count) => heading("col", count)),
        ),
      ),
      html("tbody", {}, ...rows),
    );
  }

  /**
   * @param {Cell} cell
   * @param {Simulation} counts
   */
  fill(cell, counts) {
    const { element } = cell;
    const recovered = (100 * counts.recovered) / counts.trials;
    const miscorrected = (100 * counts.miscorrected) / counts.trials;
    cell.counts = counts;
    element.classList.add("filled");
    element.classList.toggle("deep", recovered > 60);
    element.style.setProperty("--recovered", `${recovered}%`);
    element.style.setProperty("--miscorrected", `${miscorrected}%`);
    element.ariaLabel = `${describeDamage(cell.erasures, cell.errors)}: ${Math.floor(recovered)}% recovered`;
    element.replaceChildren(String(Math.floor(recovered)));
    if (miscorrected > 0) {
      element.ariaLabel += `, ${Math.ceil(miscorrected)}% miscorrected`;
      element.append(html("small", {}, `≠${Math.ceil(miscorrected)}`));
    }
  }

  /**
   * Marks the cell with these counts, if the map has one.
   * @param {number} erasures
   * @param {number} errors
   */
  select(erasures, errors) {
    const { cells } = this;
    this.selected = cells.find((cell) => cell.erasures === erasures && cell.errors === errors);
    for (const cell of cells) {
      cell.element.ariaSelected = String(cell === this.selected);
      cell.element.tabIndex = cell === (this.selected ?? cells[0]) ? 0 : -1;
    }
    return this.selected;
  }

  /**
   * @param {KeyboardEvent} event
   * @param {number} y
   * @param {number} x
   */
  #pressKey(event, y, x) {
    const move = event.key === "Enter" || event.key === " " ? [0, 0] : MOVES[event.key];
    if (!move || event.altKey || event.metaKey) return;
    event.preventDefault();
    this.#pick(y + move[0], x + move[1]);
  }

  /**
   * @param {number} y
   * @param {number} x
   */
  #pick(y, x) {
    const cell = this.#rows[y]?.[x];
    if (!cell) return;
    this.#onPick(cell.erasures, cell.errors);
    cell.element.focus();
  }
}
