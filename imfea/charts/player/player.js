// Replays a run: one timeline sets the data and parameters of several Vega-Lite charts.
// The payload comes from payload.py. Users' text only ever goes into textContent or chart data.

const PLAY_SECONDS = 14;
const ICONS = {
  play: "M7 4l13 8-13 8z",
  pause: "M6 4h4v16H6zM14 4h4v16h-4z",
  back: "M5 5h2.5v14H5zM19 5v14l-10-7z",
  forward: "M16.5 5H19v14h-2.5zM5 5v14l10-7z",
};

function element(tag, parent, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

function setIcon(button, icon, label) {
  button.innerHTML = `<svg viewBox="0 0 24 24" aria-hidden="true"><path d="${ICONS[icon]}"/></svg>`;
  button.title = button.ariaLabel = label;
}

function rows(columns, fixed = {}) {
  const entries = Object.entries({ ...fixed, ...columns });
  return Array.from(Object.values(columns)[0], (_, row) =>
    Object.fromEntries(entries.map(([name, values]) => [name, values[row]])),
  );
}

async function vegaLoaded() {
  while (!window.vegaEmbed) await new Promise((resolve) => setTimeout(resolve, 20));
}

/** One chart, with a choice of views. It is embedded anew only when its specification changes. */
class Slot {
  constructor(player, name) {
    this.player = player;
    this.root = element("section", player.grid, { className: `slot slot-${name}` });
    const header = element("header", this.root);
    this.title = element("strong", header);
    this.chooser = element("select", header, { onchange: () => this.draw() });
    this.switches = name !== "gantt" ? {} : {
      outline: this.addSwitch(header, "Critical path", true, "Outline the chain of operations that sets the makespan"),
      zoom: this.addSwitch(header, "Zoom", false, "Fit the time axis to this schedule instead of holding it still"),
    };
    const exports = element("span", header, { className: "exports" });
    for (const type of ["svg", "png"]) {
      const label = type.toUpperCase();
      element("button", exports, { textContent: label, title: `Save as ${label}`, onclick: () => this.save(name, type) });
    }
    this.frame = element("div", this.root, { className: "chart", role: "img" });
    this.canvas = element("div", this.frame);
    this.caption = element("p", this.root);
    this.resizes = new ResizeObserver(() => this.draw());
    this.resizes.observe(this.frame);
  }

  addSwitch(header, text, checked, title) {
    const label = element("label", header, { title });
    const box = element("input", label, { type: "checkbox", checked, onchange: () => this.draw() });
    label.append(text);
    return box;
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
    this.drawing ??= (async () => {
      await vegaLoaded();
      try {
        while (this.stale && !this.closed) {
          this.stale = false;
          await this.render();
        }
      } finally {
        this.drawing = null;
      }
    })();
    return this.drawing;
  }

  async render() {
    const shown = this.views[this.chooser.selectedIndex];
    const { frame, selected, run } = this.player;
    const [width, height] = [this.frame.clientWidth, this.frame.clientHeight];
    if (!width || !height) return;
    const size = `${width}x${height}`;
    const fresh = shown !== this.shown || size !== this.size;
    const values = { ...shown.values, generation: run.generations[frame], selected };
    const datasets = {};
    if (fresh) {
      this.tableAt = {};
      for (const [name, columns] of Object.entries(shown.tables)) datasets[name] = rows(columns);
      this.frame.ariaLabel = shown.description;
      this.caption.textContent = shown.caption;
    }
    for (const [name, { index, tables, fixed }] of Object.entries(shown.moving)) {
      if (this.tableAt[name] !== index[frame]) datasets[name] = rows(tables[index[frame]], fixed);
      this.tableAt[name] = index[frame];
    }
    const narrow = width < 540;
    if ("narrow" in values) values.narrow = narrow;
    let { config } = shown.spec;
    if (this.switches.outline) {
      if (width < 420) config = { ...config, legend: { disable: true } };
      values.outline = this.switches.outline.checked;
      const ends = shown.moving.bars.tables[this.tableAt.bars].end;
      if (this.switches.zoom.checked && ends) values.horizon = 1.01 * ends.reduce((a, b) => Math.max(a, b), 0) || 1;
    }

    const specText = fresh ? JSON.stringify([shown.spec, config]) : this.specText;
    this.shown = shown;
    if (specText !== this.specText) {
      await this.embed({ ...shown.spec, config, width, height }, values, datasets);
    } else {
      for (const [name, table] of Object.entries(datasets)) this.view.data(name, table);
      for (const [name, value] of Object.entries(values)) this.view.signal(name, value);
      if (fresh) this.view.width(width).height(height).resize();
      await this.view.runAsync();
    }
    Object.assign(this, { specText, size });
  }

  /** Draws beside the old chart and then swaps, so that nothing flickers. */
  async embed(spec, values, datasets) {
    const params = Object.entries(values).map(([name, value]) => ({ name, value }));
    const options = { actions: false, renderer: "svg" }; // a canvas would not follow the theme
    const canvas = document.createElement("div");
    const embedded = await window.vegaEmbed(canvas, { ...spec, params, datasets }, options);
    this.embedded?.finalize();
    this.canvas.replaceWith(canvas);
    Object.assign(this, { canvas, embedded, view: embedded.view });
    this.view.addEventListener("click", (_, item) => {
      if (item?.datum?.island) this.player.select(item.datum.island);
    });
  }

  async save(name, type) {
    this.view.background("white");
    const href = await this.view.toImageURL(type, type === "png" ? 2 : 1);
    await this.view.background("transparent").runAsync();
    Object.assign(document.createElement("a"), { href, download: `${name}.${type}` }).click();
  }

  close() {
    this.closed = true;
    this.resizes.disconnect();
    this.embedded?.finalize();
    this.root.remove();
  }
}

class Player {
  constructor(parent) {
    this.root = element("div", parent, { className: "imfea-player" });
    const bar = element("div", this.root, { className: "timeline" });
    this.playButton = element("button", bar, { className: "primary", onclick: () => (this.playing ? this.pause() : this.play()) });
    setIcon(this.playButton, "play", "Play");
    setIcon(element("button", bar, { onclick: () => this.jump(this.frame - 1) }), "back", "Step back");
    setIcon(element("button", bar, { onclick: () => this.jump(this.frame + 1) }), "forward", "Step forward");
    this.scrubber = element("input", bar, { type: "range", ariaLabel: "Timeline", oninput: () => this.jump(+this.scrubber.value) });
    this.readout = element("span", bar, { className: "readout" });
    this.islands = element("select", bar, { ariaLabel: "Highlight an island", onchange: () => this.select(this.islands.selectedIndex) });
    this.grid = element("div", this.root, { className: "grid" });
    Object.assign(this, { slots: new Map(), selected: 0, playing: null });
  }

  get last() {
    return this.run.generations.length - 1;
  }

  load(run) {
    if (run.id === this.run?.id) return;
    this.run = run;
    this.root.classList.toggle("tall", run.tall);
    if (this.islands.length !== run.colours.length + 1) {
      this.islands.replaceChildren(new Option("All islands"), ...run.colours.map((_, n) => new Option(`Island ${n + 1}`)));
      this.selected = 0;
    }
    this.islands.hidden = run.colours.length < 2;
    for (const [name, slot] of this.slots) {
      if (!run.slots.some((wanted) => wanted.name === name)) this.slots.delete(name) && slot.close();
    }
    run.slots.forEach((wanted, order) => {
      if (!this.slots.has(wanted.name)) this.slots.set(wanted.name, new Slot(this, wanted.name));
      this.slots.get(wanted.name).load(wanted);
      this.slots.get(wanted.name).root.style.order = order;
    });
    this.scrubber.max = this.last;
    this.jump(this.last).then(() => Object.assign(this.root.dataset, { run: run.id, ran: JSON.stringify(run.ran) }));
  }

  select(island) {
    this.selected = this.islands.selectedIndex = island === this.selected ? 0 : island;
    const gantt = this.slots.get("gantt");
    if (gantt.chooser.value !== "Global solution") {
      gantt.choose(this.selected ? `Island ${this.selected}'s best` : "Best so far");
    }
    this.show(this.frame);
  }

  async show(frame) {
    const { generations, best } = this.run;
    const shown = (this.scrubber.value = this.frame = Math.max(0, Math.min(frame, this.last)));
    const text = `Generation ${generations[shown]} of ${generations[this.last]} · best ${best[shown]}`;
    this.readout.textContent = this.scrubber.ariaValueText = text;
    await Promise.all([...this.slots.values()].map((slot) => slot.draw()));
    this.root.dataset.generation = generations[shown];
  }

  jump(frame) {
    this.pause();
    return this.show(frame);
  }

  async play() {
    const turn = (this.playing = Symbol());
    const interval = Math.min((1000 * PLAY_SECONDS) / (this.last || 1), 170);
    setIcon(this.playButton, "pause", "Pause");
    let frame = this.frame === this.last ? 0 : this.frame + 1;
    while (this.playing === turn && frame <= this.last) {
      await Promise.all([this.show(frame++), new Promise((resolve) => setTimeout(resolve, interval))]);
    }
    if (this.playing === turn) this.pause();
  }

  pause() {
    this.playing = null;
    setIcon(this.playButton, "play", "Play");
  }

  close() {
    this.pause();
    this.slots.forEach((slot) => slot.close());
    this.root.remove();
  }
}
