import { element } from "./dom.js";
import { Slot } from "./slot.js";
import { Timeline } from "./timeline.js";

/** Replays a payload from payload.py: one timeline sets the data of several charts. */
export class Player {
  constructor(parent) {
    Object.assign(this, { slots: new Map(), selected: 0 });
    this.root = element("div", parent, { className: "imfea-player" });
    this.timeline = new Timeline(this.root, () => this.draw());
    this.islands = element("select", this.timeline.root, {
      ariaLabel: "Highlight an island",
      onchange: () => this.select(this.islands.selectedIndex),
    });
    this.grid = element("div", this.root, { className: "grid" });
  }

  moment() {
    const { frame } = this.timeline;
    return { frame, generation: this.run.generations[frame], selected: this.selected };
  }

  async load(run) {
    if (run.id === this.run?.id) return;
    this.run = run;
    this.root.classList.toggle("tall", run.tall);
    if (this.islands.length !== run.colours.length + 1) {
      this.islands.replaceChildren(
        new Option("All islands"),
        ...run.colours.map((_, n) => new Option(`Island ${n + 1}`)),
      );
      this.selected = 0;
    }
    this.islands.hidden = run.colours.length < 2;
    this.arrange(run.slots);
    this.timeline.setLength(run.generations.length);
    await this.timeline.jump(this.timeline.last);
    Object.assign(this.root.dataset, { run: run.id, ran: JSON.stringify(run.ran) });
  }

  /** Slots that stay keep their charts. */
  arrange(wanted) {
    for (const [name, slot] of this.slots) {
      if (wanted.some((one) => one.name === name)) continue;
      this.slots.delete(name);
      slot.close();
    }
    wanted.forEach((one, order) => {
      if (!this.slots.has(one.name)) {
        this.slots.set(
          one.name,
          new Slot(
            this.grid,
            one.name,
            () => this.moment(),
            (island) => this.select(island),
          ),
        );
      }
      this.slots.get(one.name).load(one);
      this.slots.get(one.name).root.style.order = order;
    });
  }

  select(island) {
    this.selected = island === this.selected ? 0 : island;
    this.islands.selectedIndex = this.selected;
    const gantt = this.slots.get("gantt");
    if (gantt && gantt.chooser.value !== "Global solution") {
      gantt.choose(this.selected ? `Island ${this.selected}'s best` : "Best so far");
    }
    this.draw();
  }

  async draw() {
    const { frame, generation } = this.moment();
    this.timeline.say(
      `Generation ${generation} of ${this.run.generations.at(-1)} · best ${this.run.best[frame]}`,
    );
    await Promise.all([...this.slots.values()].map((slot) => slot.draw()));
    this.root.dataset.generation = generation;
  }

  close() {
    this.timeline.pause();
    for (const slot of this.slots.values()) slot.close();
    this.root.remove();
  }
}
