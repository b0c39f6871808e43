import { Chart, withFontOf } from "./chart.js";
import { element } from "./dom.js";

const NARROW_PIXELS = 540;
const BARS_PIXELS = 400; // that a Gantt chart keeps before it has a legend
const LEGEND_COLUMN_PIXELS = 80;
const LEGEND_ROW_PIXELS = 14;
const TRAVELLING = ["travellers", "parts"]; // datasets whose rows have an `end` in seconds

/** A titled chart, with a choice of views. `moment` gives its frame, and how to draw it. */
export class Slot {
  constructor(parent, name, moment, onClick, onLack) {
    Object.assign(this, { name, moment, onLack, behind: true });
    this.root = element("section", parent, { className: `slot slot-${name}` });
    const header = element("header", this.root);
    this.title = element("strong", header);
    this.heading = element("span", header, { className: "heading" });
    this.chooser = element("select", header, {
      onchange: () => {
        this.picked = true; // until then, each run shows its own first view
        this.draw();
      },
    });
    this.chart = new Chart(this.root, onClick);
    this.caption = element("p", this.root);
    this.resizes = new ResizeObserver(() => {
      this.behind = true;
      if (this.onScreen()) this.draw();
    });
    this.resizes.observe(this.chart.box);
  }

  onScreen() {
    const { top, bottom } = this.chart.box.getBoundingClientRect();
    return bottom > 0 && top < window.innerHeight;
  }

  /** How much of it can be seen, from 0 to 1, if the window is covered down to `covered`. */
  shareInView(covered) {
    const { top, bottom, height } = this.root.getBoundingClientRect();
    const seen = Math.min(bottom, window.innerHeight) - Math.max(top, covered, 0);
    return seen > 0 ? seen / height : 0;
  }

  load({ title, views, row, column }, heading) {
    const chosen = this.chooser.value;
    Object.assign(this, { views, row, column });
    this.title.textContent = title;
    this.heading.textContent = heading;
    const labels = JSON.stringify(views.map((view) => view.label));
    if (labels !== this.labels) {
      this.labels = labels;
      this.chooser.replaceChildren(...views.map((view) => new Option(view.label)));
      if (this.picked) this.choose(chosen);
    }
    this.chooser.ariaLabel = `${title} view`;
    this.chooser.hidden = views.length < 2;
  }

  /** Takes a view that has come with all its frames. */
  complete(view) {
    const at = this.views.findIndex((one) => one.label === view.label);
    if (at >= 0 && (this.views[at].frames || !this.views[at].spec)) this.views[at] = view;
  }

  /** Where the view on show has this frame, or -1. */
  place(frame) {
    const { spec, frames } = this.panel;
    return !spec ? -1 : frames ? frames.indexOf(frame) : frame;
  }

  /** Until the last traveller of the frame on show has arrived. */
  get travelSeconds() {
    const frame = this.place(this.moment().frame);
    if (frame < 0) return 0;
    const ends = TRAVELLING.flatMap((name) => {
      const dataset = this.panel.moving[name];
      return dataset?.tables[dataset.index[frame]].end ?? [];
    });
    return Math.max(0, ...ends);
  }

  choose(label) {
    const index = this.views.findIndex((view) => view.label === label);
    if (index >= 0) this.chooser.selectedIndex = index;
  }

  /** A view of one island, or of all (0), gives way to that of this island. */
  follow(island) {
    const wanted = this.views.find((view) => view.island === island);
    if (wanted && "island" in this.panel) this.choose(wanted.label);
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

  /** Those of the view on show, if it has any. */
  get bands() {
    return this.moment().bands?.[this.panel.axis];
  }

  /** The same object each time, as a new panel is drawn anew. */
  withBands(panel, bands) {
    if (this.banded?.from !== panel || this.banded.tables.bands !== bands) {
      const [low, high] = panel.values.results;
      const values = { ...panel.values, results: [Math.min(low, ...bands.value), high] };
      const changes = { values, tables: { ...panel.tables, bands } };
      this.banded = { ...panel, ...changes, from: panel };
    }
    return this.banded;
  }

  get panel() {
    return this.views[this.chooser.selectedIndex];
  }

  get fullTitle() {
    const view = this.views.length > 1 ? `: ${this.panel.label.toLowerCase()}` : "";
    return this.title.textContent + view;
  }

  render(chart = this.chart) {
    let { panel } = this;
    const { generation, selected, details, zoom, elapsed, ...moment } = this.moment();
    const frame = this.place(moment.frame);
    if (chart === this.chart) this.behind = frame < 0;
    this.root.classList.toggle("waiting", frame < 0);
    if (frame < 0) return this.onLack();
    if (this.bands) panel = this.withBands(panel, this.bands);
    const values = { ...panel.values, generation, selected };
    const asOf = panel.asOf?.[frame] ?? null;
    const caption = [
      asOf !== null && `As it was in generation ${asOf}.`,
      panel.caption,
      details && panel.details,
      this.bands && moment.bandsKey,
    ]
      .filter(Boolean)
      .join(" ");
    if (this.caption.textContent !== caption) this.caption.textContent = caption;
    const absent = Object.entries(panel.passing).filter(([, isDrawn]) => !isDrawn[frame]);
    this.stillKey = absent.reduce((key, [sentence]) => key.replace(` ${sentence}`, ""), caption);
    const width = chart.box.clientWidth;
    if (values.rows) this.root.style.setProperty("--rows", values.rows.length);
    if ("narrow" in values) values.narrow = width < NARROW_PIXELS;
    let { config } = panel.spec;
    // A saved picture is a still, and is opened without the page's fonts.
    if (chart === this.chart) {
      config = withFontOf(this.root, config);
      if ("elapsed" in values) values.elapsed = elapsed ?? values.elapsed;
    }
    if (this.name === "gantt") {
      const rows = Math.max(Math.floor(chart.box.clientHeight / LEGEND_ROW_PIXELS) - 2, 1);
      const columns = Math.ceil(values.groups.length / rows);
      const fits = width >= BARS_PIXELS + columns * LEGEND_COLUMN_PIXELS;
      const legend = fits ? { ...config.legend, columns } : { disable: true };
      config = { ...config, legend };
      values.details = details;
      const { index, tables } = panel.moving.bars;
      const ends = tables[index[frame]].end;
      if (zoom && ends) values.horizon = 1.01 * ends.reduce((a, b) => Math.max(a, b), 0) || 1;
    }
    return chart.show(panel, frame, values, config);
  }

  close() {
    this.closed = true;
    this.resizes.disconnect();
    this.chart.close();
    this.root.remove();
  }
}
