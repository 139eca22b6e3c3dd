// What all panels share: one task at a time, its command, and its error beside the field at fault.

import { ApiError } from "./api.js";
import { commandBox } from "./command-box.js";
import { byId, html } from "./dom.js";

/** Lets a burst of keystrokes or slider moves end in one request. */
const SETTLE_MS = 70;

export class Panel {
  #root;
  #result;
  #command = commandBox();
  #error;
  #controller = new AbortController();

  /** @param {string} id An element that holds one `.result`. */
  constructor(id) {
    this.#root = byId(id);
    this.#result = /** @type {HTMLElement} */ (this.#root.querySelector(".result"));
    this.#error = html("p", { id: `${id}-error`, class: "error", role: "alert" });
    this.#root.append(this.#command.element);
  }

  get busy() {
    return this.#root.dataset.state === "busy";
  }

  /**
   * Replaces the running task.
   * @param {string} command What the task does, for the shell.
   * @param {(signal: AbortSignal) => Promise<void>} task
   */
  async run(command, task) {
    const signal = this.#restart("busy");
    this.#command.show(command);
    await new Promise((resolve) => setTimeout(resolve, SETTLE_MS));
    if (signal.aborted) return;
    this.#clearError();
    try {
      await task(signal);
      if (!signal.aborted) this.ready();
    } catch (error) {
      if (signal.aborted) return;
      this.#restart("failed");
      this.#showError(error);
    }
  }

  /** Ends the running task, and presents the result as it stands. */
  ready() {
    this.#restart("ready");
    this.#clearError();
    this.reveal();
  }

  /** Ends the running task, and marks the result as outdated. */
  wait() {
    this.#restart("waiting");
    this.#clearError();
  }

  reveal() {
    this.#result.hidden = false;
  }

  /** @param {string} command */
  showCommand(command) {
    this.#command.show(command);
  }

  /** @param {"busy" | "ready" | "failed" | "waiting"} state */
  #restart(state) {
    this.#controller.abort();
    this.#controller = new AbortController();
    this.#root.dataset.state = state;
    this.#result.inert = state === "failed" || state === "waiting";
    return this.#controller.signal;
  }

  /** @param {unknown} error */
  #showError(error) {
    this.#error.textContent = error instanceof Error ? error.message : String(error);
    const fault = CSS.escape((error instanceof ApiError && error.fault) || "");
    const control = this.#root.querySelector(`[name="${fault}"], [data-faults="${fault}"]`);
    if (control) {
      control.setAttribute("aria-invalid", "true");
      control.setAttribute("aria-describedby", this.#error.id);
      control.closest(".field")?.append(this.#error);
    } else {
      this.#root.querySelector(":scope > .result, :scope > :has(.result)")?.before(this.#error);
    }
  }

  #clearError() {
    this.#error.remove();
    const control = this.#root.querySelector("[aria-invalid]");
    control?.removeAttribute("aria-invalid");
    control?.removeAttribute("aria-describedby");
  }
}
