import { Chart } from "./chart.js";
import { element } from "./dom.js";

const NARROW_PIXELS = 540;
const NO_LEGEND_PIXELS = 420;
const GANTT_SWITCHES = [
  ["outline", "Critical path", true, "Outline the chain of operations that sets the makespan"],
  ["zoom", "Zoom", false, "Fit the time axis to this schedule instead of holding it still"],
];

/** A titled chart, with a choice of views. `moment` gives its frame, generation and island. */
export class Slot {
  constructor(parent, name, moment, onIsland) {
    Object.assign(this, { moment, switches: {} });
    this.root = element("section", parent, { className: `slot slot-${name}` });
    const header = element("header", this.root);
    this.title = element("strong", header);
    this.chooser = element("select", header, { onchange: () => this.draw() });
    for (const [key, text, checked, title] of name === "gantt" ? GANTT_SWITCHES : []) {
      const label = element("label", header, { title });
      this.switches[key] = element("input", label, {
        type: "checkbox",
        checked,
        onchange: () => this.draw(),
      });
      label.append(text);
    }
    const exports = element("span", header, { className: "exports" });
    for (const type of ["svg", "png"]) {
      const textContent = type.toUpperCase();
      element("button", exports, {
        textContent,
        title: `Save as ${textContent}`,
        onclick: () => this.chart.save(name, type),
      });
    }
    this.chart = new Chart(this.root, onIsland);
    this.caption = element("p", this.root);
    this.resizes = new ResizeObserver(() => this.draw());
    this.resizes.observe(this.chart.box);
  }

  load({ title, views }) {
    const chosen = this.chooser.value;
    this.views = views;
    this.title.textContent = title;
    const labels = JSON.stringify(views.map((view) => view.label));
    if (labels !== this.labels) {
      this.labels = labels;
      this.chooser.replaceChildren(...views.map((view) => new Option(view.label)));
      this.choose(chosen);
    }
    this.chooser.ariaLabel = `${title} view`;
    this.chooser.hidden = views.length < 2;
  }

  choose(label) {
    const index = this.views.findIndex((view) => view.label === label);
    if (index >= 0) this.chooser.selectedIndex = index;
  }

  /** Requests that arrive while drawing collapse into one more pass. */
  draw() {
    this.stale = true;
    this.drawing ??= this.drawUntilFresh().finally(() => {
      this.drawing = null;
    });
    return this.drawing;
  }

  async drawUntilFresh() {
    while (this.stale && !this.closed) {
      this.stale = false;
      await this.render();
    }
  }

  render() {
    const panel = this.views[this.chooser.selectedIndex];
    const { frame, generation, selected } = this.moment();
    const values = { ...panel.values, generation, selected };
    if (this.caption.textContent !== panel.caption) this.caption.textContent = panel.caption;
    const width = this.chart.box.clientWidth;
    if ("narrow" in values) values.narrow = width < NARROW_PIXELS;
    let { config } = panel.spec;
    if (this.switches.outline) {
      if (width < NO_LEGEND_PIXELS) config = { ...config, legend: { disable: true } };
      values.outline = this.switches.outline.checked;
      const { index, tables } = panel.moving.bars;
      const ends = tables[index[frame]].end;
      if (this.switches.zoom.checked && ends)
        values.horizon = 1.01 * ends.reduce((a, b) => Math.max(a, b), 0) || 1;
    }
    return this.chart.show(panel, frame, values, config);
  }

  close() {
    this.closed = true;
    this.resizes.disconnect();
    this.chart.close();
    this.root.remove();
  }
}
