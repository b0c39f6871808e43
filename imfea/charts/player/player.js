import { Bookmark } from "./bookmark.js";
import { Changes } from "./changes.js";
import { element, sleep } from "./dom.js";
import { Luck } from "./luck.js";
import { Messages } from "./messages.js";
import { pictureControls } from "./picture.js";
import { Slot } from "./slot.js";
import { frameAt, Timeline } from "./timeline.js";
import { prefersStillness, Travel } from "./travel.js";

const PATIENCE_MILLISECONDS = 10_000;
const LOOKED_AT = 0.25; // the least share of a chart that is in view
const FIRST_SCREEN = 3; // charts
const PICTURES = ["gantt", "population"];

/** Replays a payload from payload.py: one timeline sets the data of several charts.
 *
 * A host may add options to it: `fits` (false by default), `offersPictures` (true), `plays`
 * (false), `greets` (false: whether to play from the start, once in a visit), `replays` (false:
 * whether to do so when it follows another run), and
 * `offers`, the changes that `onRequest` can make (none).
 *
 * If the payload is not whole, `onWish` is told what is missing, and `receive` takes it.
 */
export class Player {
  constructor(parent) {
    Object.assign(this, { slots: new Map(), selected: 0 });
    this.root = element("div", parent, {
      className: "imfea-player",
      tabIndex: -1, // so that a click on a chart gives it the keys
      onkeydown: (event) => this.run && this.timeline.stepByKey(event),
    });
    this.bookmark = new Bookmark(this.root);
    this.timeline = new Timeline(
      this.root,
      (travelSeconds) => this.advance(travelSeconds),
      () => this.noteChoice(),
    );
    this.travel = new Travel(this.timeline);
    this.changes = new Changes(this.timeline, (request) => {
      this.bookmark.clear();
      this.onRequest(request);
    });
    this.messages = new Messages(this.timeline);
    this.addOptions();
    this.luck = new Luck(this.timeline.root, (wish) => this.ask(wish));
    this.headings = element("div", this.timeline.root, { className: "headings" });
    this.grid = element("div", this.root, { className: "grid" });
    this.catchUp = () => this.draw((slot) => slot.behind);
    window.addEventListener("scroll", this.catchUp, true);
    this.root.player = this;
    this.refit = () => {
      this.fit();
      this.catchUp();
    };
    window.addEventListener("resize", this.refit);
    this.drawAll = () => {
      for (const slot of this.slots.values()) if (slot.behind) slot.draw();
    };
    window.addEventListener("beforeprint", this.drawAll);
  }

  addOptions() {
    const menu = element("details", this.timeline.root, { className: "options" });
    element("summary", menu, { textContent: "Options" });
    const list = element("div", menu);
    const check = (text, className) => {
      const label = element("label", list, { className });
      const box = element("input", label, {
        type: "checkbox",
        onchange: () => {
          box.isChosen = true;
          this.root.classList.toggle("with-extras", this.extras.checked);
          this.draw();
        },
      });
      label.append(text);
      return box;
    };
    this.details = check("Show the critical path and lower bound", "of-schedules");
    this.zoom = check("Fit the time axis to each schedule", "of-schedules");
    this.extras = check("Show how separate the islands are", "of-extras");
    this.islands = element("select", list, {
      ariaLabel: "Highlight an island",
      onchange: () => this.select(this.islands.selectedIndex),
    });
    menu.onkeydown = ({ key }) => {
      if (key !== "Escape") return;
      menu.open = false;
      menu.firstElementChild.focus();
    };
    menu.ontoggle = () => {
      this.pictures?.remove();
      if (menu.open && (this.run.offersPictures ?? true))
        this.pictures = this.pictureControls(list);
    };
  }

  /** For a host that sets `offersPictures` to false, and has its own place for them. */
  pictureControls(parent) {
    return pictureControls(this, parent);
  }

  /** Resolves once these slots can be drawn at the frame on show. */
  async ready(slots) {
    const lacking = () =>
      slots.filter((slot) => !slot.closed && slot.place(this.timeline.frame) < 0);
    this.awaited = lacking();
    if (!this.awaited.length) return;
    this.ask();
    const deadline = Date.now() + PATIENCE_MILLISECONDS;
    while (lacking().length && Date.now() < deadline) await sleep(20);
  }

  /** For the views that are looked at and incomplete. Requests made together go as one. */
  ask(luck) {
    this.luckWish = luck ?? this.luckWish;
    this.asking ??= setTimeout(() => {
      const { frame, playing } = this.timeline;
      const lacks = (slot) => slot.place(frame) < 0 || (playing && slot.panel.frames);
      const views = [...this.slots.values()]
        .filter((slot) => (slot.onScreen() || this.awaited?.includes(slot)) && lacks(slot))
        .map((slot) => [slot.row, slot.column, slot.panel.label]);
      const text = JSON.stringify([this.run.id, views]);
      // A wish can get lost while the page runs again, so after a while it is repeated.
      const isNew = views.length && (text !== this.asked || Date.now() > this.askedAt + 1500);
      if (isNew || this.luckWish) {
        Object.assign(this, { asked: text, askedAt: Date.now() });
        this.onWish?.({ id: this.run.id, views, luck: this.luckWish, at: this.askedAt });
      }
      Object.assign(this, { asking: null, luckWish: null });
    });
  }

  /** From the app: a run unless the player has it, the views that it wished for, and the luck. */
  async receive(message) {
    let { id, run, views, luck, changingFrom, greets } = message;
    this.latest = message;
    if (id !== this.run?.id) {
      if (!run) return this.onWish({ id: null, views: [] });
      await this.load({ ...run, changingFrom, greets }, luck);
      if (id !== this.run.id) return;
      // A later message may have come while the charts were drawn.
      if (this.latest.id === id) ({ luck, changingFrom } = this.latest);
    }
    this.changes.load({ ...this.run, changingFrom, ...(luck?.forbidsChanges && { offers: null }) });
    const hadBands = this.luck.status?.bands;
    if (!hadBands) this.luck.show(luck);
    for (const slot of this.slots.values()) {
      for (const [row, column, view] of views)
        if (row === slot.row && column === slot.column) slot.complete(view);
      if (!hadBands && slot.bands) slot.behind = true;
    }
    this.fit();
    this.luck.begin();
    this.catchUp();
  }

  /** With `fits`, the first charts share whatever height the page leaves them, but for
   * `--imfea-below`. */
  fit() {
    if (!this.run?.fits) return;
    let top = this.grid.getBoundingClientRect().top;
    for (let one = this.root; one; one = one.parentElement) top += one.scrollTop;
    top += Number.parseInt(getComputedStyle(this.root).getPropertyValue("--imfea-below"), 10) || 0;
    this.root.style.setProperty("--room", `${Math.floor(window.innerHeight - top) - 6}px`);
  }

  moment(column) {
    const { frame } = this.timeline;
    return {
      frame,
      generation: this.run.columns[column].generations[frame],
      elapsed: this.travel.elapsed,
      selected: this.selected,
      details: this.details.checked,
      zoom: this.zoom.checked,
      bandsKey: this.luck.status?.key,
      bands: column === this.run.columns.length - 1 ? this.luck.status?.bands : null,
    };
  }

  get generation() {
    return this.run.generations[this.timeline.frame];
  }

  /** The last frame stands for the end, which moves on while a run grows. */
  noteChoice() {
    const { playing, frame, last } = this.timeline;
    if (playing) this.bookmark.clear();
    else this.bookmark.generation = frame === last ? Infinity : this.generation;
  }

  /** Opens at `generation`, if given, or else where the viewer went while the run was made.
   *
   * A playback that the viewer began goes on, unless the run has a start or plays from its first.
   */
  async load(run, luck = null, generation = null) {
    const last = run.generations.length - 1;
    const chosen = this.bookmark.frameIn(run.generations);
    const mayPlay = chosen === null && !prefersStillness();
    const isDue = this.run ? run.replays : run.greets && !window.imfeaHasGreeted;
    const greets = isDue && mayPlay && generation === null && run.opening === last;
    const isWatched = this.timeline.playing && !this.timeline.unasked && run.opening === last;
    const goesOn = isWatched && !greets;
    const from = goesOn ? this.generation : generation;
    const frame = from === null ? (chosen ?? run.opening) : frameAt(run.generations, from);
    window.imfeaHasGreeted ||= run.greets;
    this.run = run;
    if (!this.details.isChosen) this.details.checked = run.details;
    this.luck.show(luck);
    this.changes.load(run);
    this.messages.load(run.messages);
    this.keepingInView(() => this.arrange(run));
    if (this.islands.length !== run.colours.length + 1) {
      this.islands.replaceChildren(
        new Option("All islands"),
        ...run.colours.map((_, n) => new Option(`Island ${n + 1}`)),
      );
      this.selected = 0;
    }
    this.islands.hidden = run.colours.length < 2;
    this.timeline.setLength(run.generations.length, run.events);
    if (greets) await this.timeline.rewindUnasked();
    else await (goesOn ? this.timeline.show(frame) : this.timeline.jump(frame));
    if (this.run.id !== run.id) return;
    Object.assign(this.root.dataset, { run: run.id, ran: JSON.stringify(run.ran) });
    // A changed run goes on from its change.
    if (run.plays && mayPlay) this.timeline.play();
    else if (this.timeline.unasked) this.timeline.play(true);
  }

  /** On a link or an island of the migration graph, or on anything in an island's colour. */
  click(slot, column, { source, target, island }) {
    const changeable = slot === "migration" && column === this.run.columns.length - 1;
    if (changeable && source) this.changes.request("toggle", [source, target]);
    else if (changeable && island && this.changes.active) this.changes.request("toggle", [island]);
    else if (island) this.select(island);
  }

  /** If a chart that is looked at moves towards the front and out of view, the page follows it. */
  keepingInView(rearrange) {
    const shareOf = (slot) => slot.shareInView(this.timeline.root.getBoundingClientRect().bottom);
    const before = [...this.slots.values()].map((slot) => ({
      slot,
      row: slot.row,
      share: shareOf(slot),
    }));
    rearrange();
    const [first] = before
      .filter(({ slot, share }) => share >= LOOKED_AT && !slot.closed)
      .sort((one, other) => one.slot.row - other.slot.row);
    if (first && first.slot.row < first.row && shareOf(first.slot) < 0.9 * first.share)
      first.slot.root.scrollIntoView({ block: "center" });
  }

  /** Slots that stay keep their charts. */
  arrange({ slots, columns, tall, square }) {
    const several = columns.length > 1;
    const first = several ? [] : slots.slice(0, FIRST_SCREEN).map((one) => one.name);
    const beside = first.includes("migration") ? first.filter((one) => one !== "migration") : [];
    const picture = tall && beside.find((one) => PICTURES.includes(one));
    const [main, minor] = picture ? [picture, beside.find((one) => one !== picture)] : beside;
    const parts = main ? { migration: "islands", [main]: "main", [minor]: "minor" } : {};
    this.root.dataset.layout = !main ? "rows" : picture || !minor ? "abreast" : "stacked";
    this.root.classList.toggle("tall", tall);
    this.root.classList.toggle("square", square);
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
        this.slots.set(key, new Slot(this.grid, one.name, moment, onClick, () => this.ask()));
      }
      const slot = this.slots.get(key);
      slot.load(one, several ? columns[one.column].heading : "");
      slot.root.classList.toggle("first", one.row === 0);
      slot.root.classList.toggle("extra", one.extra);
      slot.root.dataset.part = parts[one.name] ?? "";
      slot.root.style.order = one.row * columns.length + one.column;
      slot.root.style.setProperty("--place", `${one.row + 1} / ${one.column + 1}`);
    }
  }

  select(island) {
    this.selected = island === this.selected ? 0 : island;
    this.islands.selectedIndex = this.selected;
    for (const slot of this.slots.values()) slot.follow(this.selected);
    this.draw();
  }

  /** Charts out of sight wait until they come into view. */
  draw(chosen = () => true) {
    const slots = [...this.slots.values()].filter(chosen);
    for (const slot of slots) slot.behind = true;
    return Promise.all(slots.filter((slot) => slot.onScreen()).map((slot) => slot.draw()));
  }

  /** To the timeline's frame. */
  async advance(travelSeconds) {
    const { frame, playing } = this.timeline;
    const { generations, columns } = this.run;
    this.changes.update();
    const best = columns.map((column) => column.best[frame]).join(" and ");
    const { name, moments } = this.run.pace ?? { name: "Generation", moments: generations };
    this.timeline.say(`${name} ${moments[frame]} of ${moments.at(-1)} · `, `best ${best}`);
    if (playing) this.ask();
    else this.fit();
    const shown = [...this.slots.values()].filter((slot) => slot.onScreen());
    const journey = this.travel.prepare(shown, travelSeconds);
    await this.draw();
    // A new run counts as drawn once its first charts are.
    const isFirst = frame === this.run.opening || (!frame && this.timeline.unasked);
    await this.ready(isFirst ? [] : shown);
    await Promise.all(shown.map((slot) => slot.drawing));
    if (frame === this.timeline.frame) this.root.dataset.generation = generations[frame];
    await this.travel.follow(journey);
  }

  close() {
    this.timeline.pause();
    this.bookmark.close();
    clearTimeout(this.asking);
    this.luck.show(null);
    window.removeEventListener("resize", this.refit);
    window.removeEventListener("beforeprint", this.drawAll);
    window.removeEventListener("scroll", this.catchUp, true);
    for (const slot of this.slots.values()) slot.close();
    this.root.remove();
  }
}
