import { element } from "./dom.js";

/** Under the timeline, a strip for each run: when its cores work, and when they send messages. */
export class Messages {
  constructor(timeline) {
    this.strips = element("div", timeline.track, { className: "messages" });
    this.key = element("small", timeline.track, { className: "messages-key" });
  }

  load(messages = []) {
    this.strips.replaceChildren();
    for (const { begins, width } of messages) {
      const strip = element("div", this.strips);
      for (const begin of begins)
        element("i", strip).style.cssText = `left:${begin}%;width:${Math.min(width, 100 - begin)}%`;
    }
    const shares = messages.map(({ share }) => `${share}%`).join(" and ");
    this.key.textContent = `Orange: messages, which take ${shares} of the time`;
    this.key.hidden = this.strips.hidden = !messages.length;
  }
}
