import { element } from "./dom.js";
import { Meter } from "./meter.js";

const POLL_MILLISECONDS = 250;

/** "Was it luck?": a line for the app's verdict over many seeds, and a button while there is none. */
export class Luck {
  constructor(parent, wish) {
    this.wish = wish;
    this.meter = new Meter(parent);
    this.root = element("p", parent, { className: "luck", hidden: true });
    this.text = element("span", this.root, { role: "status" });
    this.button = element("button", this.root, {
      className: "worded",
      onclick: () => wish(this.status.state === "running" ? "stop" : "ask"),
    });
  }

  /** The state is "due", "offered", "running", "done", or "none", whose `text` may say why.
   *
   * Once done, `text` is the verdict, `bands` go by axis, and `key` explains them.
   */
  show(status) {
    clearInterval(this.timer);
    this.status = status;
    this.root.hidden = !status;
    const { state, text, meter } = status ?? {};
    this.text.textContent = text ?? "";
    this.meter.show(meter);
    this.button.hidden = !["offered", "running"].includes(state);
    this.button.textContent = state === "running" ? "Stop" : meter ? "Score it" : "Was it luck?";
    // Until the status changes: an answer like the last one does not reach the player.
    if (state === "running") this.timer = setInterval(() => this.wish("poll"), POLL_MILLISECONDS);
    if (state === "due") this.timer = setInterval(() => this.begin(), 6 * POLL_MILLISECONDS);
  }

  /** Call once the charts are drawn, as its runs would slow them. */
  begin() {
    if (this.status?.state === "due") this.wish("begin");
  }
}
