import { element, setIcon, sleep } from "./dom.js";

const PLAY_SECONDS = 14;
const UNASKED = { seconds: 8, ofEvents: 0.5, longestEvent: 900, mostLate: 400 };
const LONGEST_FRAME_MILLISECONDS = 170;
// After a rare event, playback is slow at first and then gathers speed.
const AFTERMATH = { frames: 8, milliseconds: 260 };
const TRAVEL_SHARE = 0.7; // of an ordinary frame's time
const STEPS = { ArrowLeft: -1, ArrowRight: 1 };
const NEEDS_ARROWS = "select, textarea, input:not([type=range], [type=checkbox])";

/** The last frame at or before a generation. */
export function frameAt(generations, generation) {
  return generations.findLastIndex((one) => one <= generation);
}

/** Play, step and scrub through frames. `onFrame` resolves once a frame is drawn.
 *
 * In playback, `onFrame` gets the seconds that travel may take: no limit at a rare event.
 * `onChoice` is told when the viewer stops at a frame, or starts to play.
 */
export class Timeline {
  constructor(parent, onFrame, onChoice) {
    Object.assign(this, { onFrame, onChoice, frame: 0, last: 0, events: [], playing: null });
    this.root = element("div", parent, { className: "timeline" });
    const button = (onclick, className = "") =>
      element("button", this.root, { onclick, className });
    this.playButton = button(() => (this.playing ? this.seek(this.frame) : this.play()), "primary");
    setIcon(
      button(() => this.seek(this.frame - 1), "step"),
      "back",
      "Step back",
    );
    setIcon(
      button(() => this.seek(this.frame + 1), "step"),
      "forward",
      "Step forward",
    );
    this.track = element("div", this.root, { className: "track" });
    this.scrubber = element("input", this.track, {
      type: "range",
      ariaLabel: "Timeline",
      oninput: () => this.seek(+this.scrubber.value),
      onpointerup: () => setTimeout(() => this.offerSteps()),
    });
    this.readout = element("span", this.root, { className: "readout" });
    this.pause();
    for (const type of ["pointerup", "keydown", "change"])
      parent.addEventListener(type, ({ target }) => {
        if (this.unasked && !this.playButton.contains(target)) this.seek(this.frame);
      });
  }

  /** `events` are the frames in which something rare happens. */
  setLength(frames, events) {
    this.events = events;
    this.last = frames - 1;
    this.scrubber.max = this.last;
  }

  say(moment, result) {
    this.readout.textContent = moment;
    element("b", this.readout, { textContent: result });
    this.scrubber.ariaValueText = moment + result;
  }

  show(frame, travelSeconds = 0) {
    this.frame = Math.max(0, Math.min(frame, this.last));
    this.scrubber.value = this.frame;
    this.offerSteps();
    return this.onFrame(travelSeconds);
  }

  /** Not in the middle of a drag, as their buttons would move the track under the pointer. */
  offerSteps() {
    if (this.frame < this.last && !this.unasked && !this.scrubber.matches(":active"))
      this.root.classList.add("used");
  }

  jump(frame) {
    this.pause();
    return this.show(frame);
  }

  /** The page around the player may have its own use for the arrow keys, and must not get them. */
  stepByKey(event) {
    const step = STEPS[event.key];
    if (!step || event.altKey || event.ctrlKey || event.metaKey) return;
    event.stopPropagation();
    if (event.target.matches(NEEDS_ARROWS)) return;
    event.preventDefault();
    this.seek(this.frame + step);
  }

  /** A jump that the viewer makes. */
  seek(frame) {
    this.jump(frame);
    this.onChoice();
  }

  /** How long a frame stays, in milliseconds. */
  stay(frame) {
    const usual = Math.min((1000 * PLAY_SECONDS) / (this.last || 1), LONGEST_FRAME_MILLISECONDS);
    const since = frame - (this.events.findLast((one) => one <= frame) ?? -Infinity);
    const nearness = Math.max(0, 1 - since / (AFTERMATH.frames + 1));
    return usual + nearness * (AFTERMATH.milliseconds - usual);
  }

  /** The first frame of a playback that nobody asked for, which any gesture ends. */
  rewindUnasked() {
    this.pause();
    this.unasked = true;
    return this.show(0);
  }

  /** It keeps to its length, and so leaves out ordinary frames where drawing is slow. */
  async glance(turn) {
    const [whole, events] = [1000 * UNASKED.seconds, new Set(this.events)];
    const atEvent = Math.min((UNASKED.ofEvents * whole) / (events.size || 1), UNASKED.longestEvent);
    const share = (whole - atEvent * events.size) / Math.max(this.last - events.size, 1);
    const usual = Math.min(share, LONGEST_FRAME_MILLISECONDS);
    let due = performance.now();
    for (let frame = 1; this.playing === turn && frame <= this.last; frame++) {
      const stay = events.has(frame) ? Math.max(atEvent, usual) : usual;
      due = Math.max(due, performance.now() - UNASKED.mostLate) + stay;
      if (performance.now() > due && stay === usual && frame < this.last) continue;
      await this.show(frame, (TRAVEL_SHARE * stay) / 1000);
      await sleep(due - performance.now());
    }
    if (this.playing === turn) this.pause();
  }

  async play(unasked = false) {
    const turn = Symbol();
    Object.assign(this, { playing: turn, unasked });
    this.onChoice();
    setIcon(this.playButton, "pause", "Pause");
    if (unasked) return this.glance(turn);
    let frame = this.frame === this.last ? 0 : this.frame + 1;
    while (this.playing === turn && frame <= this.last) {
      const stay = this.stay(frame);
      if (this.events.includes(frame)) await this.show(frame, Infinity).then(() => sleep(stay));
      else await Promise.all([this.show(frame, (TRAVEL_SHARE * stay) / 1000), sleep(stay)]);
      frame = this.frame + 1; // another run may have been loaded meanwhile
    }
    if (this.playing === turn) this.pause();
  }

  pause() {
    Object.assign(this, { playing: null, unasked: false });
    setIcon(this.playButton, "play", "Play");
  }
}
