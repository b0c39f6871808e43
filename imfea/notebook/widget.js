import { element } from "../charts/player/dom.js";
import { playerIn } from "./hosting.js";
import { keepStill } from "./saving.js";

/** The player as anywidget shows it. It gets whole runs, so it plays while the kernel is busy. */
export function render({ model, el }) {
  const { player, close } = playerIn(el);
  // The still picture is for when this widget is gone.
  element("style", el, { textContent: `.${model.get("still_class")} { display: none; }` });
  let run = null;
  const show = (views = []) => {
    if (!run) return;
    const { of, ...luck } = model.get("luck");
    player.receive({
      id: run.id,
      run,
      views,
      luck: of === run.id ? luck : { state: "none" },
      changingFrom: model.get("changing_from"),
    });
  };
  const load = () => {
    run = model.get("run") ? { ...JSON.parse(model.get("run")), fits: false } : null;
    if (run) run.offersPictures = true;
    show();
  };
  player.onRequest = (request) => model.send({ request });
  player.onWish = ({ id, views, luck }) => {
    if (views.length) model.send({ id, views });
    if (["ask", "stop"].includes(luck)) model.send({ luck });
  };
  model.on("msg:custom", ({ id, view }) => id === run?.id && show([JSON.parse(view)]));
  model.on("change:run", load);
  model.on("change:luck change:changing_from", () => show());
  load();
  keepStill(model, el);
  return close;
}
