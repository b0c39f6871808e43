import { Changes } from "./changes.js";
import { element, sleep } from "./dom.js";
import { pictureControls } from "./picture.js";
import { Slot } from "./slot.js";
import { Timeline } from "./timeline.js";

const OFF_SCREEN_DELAY_MILLISECONDS = 400;

/** Replays a payload from payload.py: one timeline sets the data of several charts. */
export class Player {
  constructor(parent) {
    Object.assign(this, { slots: new Map(), selected: 0 });
    this.root = element("div", parent, { className: "imfea-player" });
    this.timeline = new Timeline(this.root, () => this.draw());
    this.changes = new Changes(this.timeline, (request) => this.onRequest(request));
    this.addOptions();
    this.verdict = element("p", this.timeline.root, { className: "luck", role: "status" });
    this.headings = element("div", this.timeline.root, { className: "headings" });
    this.grid = element("div", this.root, { className: "grid" });
    this.catchUp = () => this.drawSlots((slot) => slot.behind && slot.onScreen());
    window.addEventListener("scroll", this.catchUp, true);
    this.root.player = this;
    this.refit = () => this.fit();
    window.addEventListener("resize", this.refit);
  }

  addOptions() {
    const menu = element("details", this.timeline.root, { className: "options" });
    element("summary", menu, { textContent: "Options" });
    const list = element("div", menu);
    const check = (text, checked) => {
      const label = element("label", list, { className: "of-schedules" });
      const box = element("input", label, {
        type: "checkbox",
        checked,
        onchange: () => this.draw(),
      });
      label.append(text);
      return box;
    };
    this.outline = check("Outlines in the schedule", true);
    this.zoom = check("Fit the time axis to each schedule", false);
    this.islands = element("select", list, {
      ariaLabel: "Highlight an island",
      onchange: () => this.select(this.islands.selectedIndex),
    });
    menu.ontoggle = () => {
      this.pictures?.remove();
      if (menu.open && !this.run.inExplore) this.pictures = this.pictureControls(list);
    };
  }

  /** Explore puts these beside its other exports. */
  pictureControls(parent) {
    return pictureControls(this, parent);
  }

  /** Resolves once these slots can be drawn at the frame on show. */
  async ready() {
    while (!this.run.whole) await sleep(50);
  }

  /** Explore's first charts share whatever height the page leaves them. */
  fit() {
    if (!this.run?.inExplore) return;
    let top = this.grid.getBoundingClientRect().top;
    for (let one = this.root; one; one = one.parentElement) top += one.scrollTop;
    this.root.style.setProperty("--room", `${Math.floor(window.innerHeight - top) - 6}px`);
  }

  /** A slot's frame is null while the payload lacks it. */
  moment(column) {
    const { frame } = this.timeline;
    return {
      frame: this.run.whole ? frame : frame === this.run.opening ? 0 : null,
      generation: this.run.columns[column].generations[frame],
      selected: this.selected,
      outline: this.outline.checked,
      zoom: this.zoom.checked,
      luck: column === this.run.columns.length - 1 && this.luck?.id === this.run.id && this.luck,
    };
  }

  async load(run) {
    const same = run.id === this.run?.id;
    if (!same || "changingFrom" in run) this.changes.load(run);
    if (same && (this.run.whole || !run.whole)) return;
    this.run = run;
    this.arrange(run);
    if (same) {
      // What is on screen may be right already.
      for (const slot of this.slots.values()) if (slot.behind && slot.onScreen()) slot.draw();
      this.playOn();
      return this.timeline.frame === run.opening ? this.drawOffScreenSoon() : this.draw();
    }
    if (this.islands.length !== run.colours.length + 1) {
      this.islands.replaceChildren(
        new Option("All islands"),
        ...run.colours.map((_, n) => new Option(`Island ${n + 1}`)),
      );
      this.selected = 0;
    }
    Object.assign(this.verdict, { textContent: "", hidden: !run.inExplore });
    this.islands.hidden = run.colours.length < 2;
    this.fit();
    this.timeline.setLength(run.generations.length);
    await this.timeline.jump(run.opening);
    if (this.run.id !== run.id) return;
    Object.assign(this.root.dataset, { run: run.id, ran: JSON.stringify(run.ran) });
    this.playOn();
  }

  /** A changed run plays from its change, once it is drawn and its frames are here. */
  playOn() {
    const { id, plays, whole, opening } = this.run;
    const ready = plays && whole && this.root.dataset.run === id && this.played !== id;
    if (!ready || this.timeline.frame !== opening) return;
    this.played = id;
    this.timeline.play();
  }

  /** On a link or an island of the migration graph, or on anything in an island's colour. */
  click(slot, column, { source, target, island }) {
    const changeable = slot === "migration" && column === this.run.columns.length - 1;
    if (changeable && source) this.changes.request("toggle", [source, target]);
    else if (changeable && island && this.changes.active) this.changes.request("toggle", [island]);
    else if (island) this.select(island);
  }

  /** Bands over many seeds and a verdict, for the convergence chart. */
  showLuck(luck) {
    this.luck = luck;
    if (luck.id !== this.run?.id) return;
    this.verdict.textContent = luck.verdict;
    this.fit();
    this.drawSlots((slot) => slot.name === "convergence");
  }

  /** Slots that stay keep their charts. */
  arrange({ slots, columns, tall }) {
    const several = columns.length > 1;
    const pictureLeads = ["gantt", "population"].includes(slots[0]?.name);
    this.root.classList.toggle("tall", tall && (several || pictureLeads));
    this.root.classList.toggle(
      "schedules",
      slots.some((one) => one.name === "gantt"),
    );
    this.root.classList.toggle("several", several);
    this.root.style.setProperty("--columns", columns.length);
    this.headings.replaceChildren();
    for (const { heading } of several ? columns : [])
      element("strong", this.headings, { textContent: heading, title: heading });

    const wanted = new Map(slots.map((one) => [`${one.name} ${one.column}`, one]));
    for (const [key, slot] of this.slots) {
      if (wanted.has(key)) continue;
      this.slots.delete(key);
      slot.close();
    }
    for (const [key, one] of wanted) {
      if (!this.slots.has(key)) {
        const moment = () => this.moment(one.column);
        const onClick = (datum) => this.click(one.name, one.column, datum);
        this.slots.set(key, new Slot(this.grid, one.name, moment, onClick));
      }
      const slot = this.slots.get(key);
      slot.load(one, several ? columns[one.column].heading : "");
      slot.root.classList.toggle("first", one.row === 0);
      slot.root.dataset.row = one.row;
      slot.root.style.order = one.row * columns.length + one.column;
      slot.root.style.setProperty("--place", `${one.row + 1} / ${one.column + 1}`);
    }
  }

  select(island) {
    this.selected = island === this.selected ? 0 : island;
    this.islands.selectedIndex = this.selected;
    for (const slot of this.slots.values()) {
      if (slot.name === "gantt" && slot.chooser.value.toLowerCase().includes("best"))
        slot.choose(this.selected ? `Island ${this.selected}'s best` : "Best so far");
    }
    this.draw();
  }

  drawSlots(chosen) {
    return Promise.all([...this.slots.values()].filter(chosen).map((slot) => slot.draw()));
  }

  drawOffScreenSoon() {
    clearTimeout(this.later);
    this.later = setTimeout(
      () => this.drawSlots((slot) => slot.behind),
      OFF_SCREEN_DELAY_MILLISECONDS,
    );
  }

  async draw() {
    const { frame } = this.timeline;
    const { generations, columns, whole, opening } = this.run;
    this.changes.update();
    const best = columns.map((column) => column.best[frame]).join(" and ");
    this.timeline.say(`Generation ${generations[frame]} of ${generations.at(-1)} · best ${best}`);
    clearTimeout(this.later);
    for (const slot of this.slots.values()) slot.behind = true;
    await this.drawSlots((slot) => slot.onScreen());
    if (whole || frame === opening) this.root.dataset.generation = generations[frame];
    this.drawOffScreenSoon();
  }

  close() {
    this.timeline.pause();
    clearTimeout(this.later);
    window.removeEventListener("resize", this.refit);
    window.removeEventListener("scroll", this.catchUp, true);
    for (const slot of this.slots.values()) slot.close();
    this.root.remove();
  }
}
