import { element } from "./dom.js";

/** Where a challenge stands: its goals, this setup's mean, and the best mean so far. */
export class Meter {
  constructor(parent) {
    this.root = element("div", parent, { className: "meter", hidden: true });
    this.words = element("span", this.root);
    this.scale = element("div", this.root, { className: "scale", ariaHidden: true });
    this.standing = element("strong", this.root, { role: "status" });
  }

  /** Each of `marks` has a `kind` (goal, met, best or mean), a `label`, and a `place` in percent. */
  show(meter) {
    this.root.hidden = !meter;
    if (!meter || JSON.stringify(meter) === this.drawn) return;
    this.drawn = JSON.stringify(meter);
    this.words.textContent = meter.goal;
    this.standing.textContent = meter.standing;
    this.scale.replaceChildren();
    for (const { kind, label, place } of meter.marks)
      element("i", this.scale, { className: kind, textContent: label }).style.left = `${place}%`;
  }
}
