import { element } from "../charts/player/dom.js";

const KERNELS_TURN_MILLISECONDS = 100;
const OUTDATED =
  "This page was reloaded, so saving keeps the picture of an earlier run. Run the cell again.";

/** Whether the notebook's own model now holds this output. JupyterLab and Notebook 7 give it. */
function putInNotebook(model, { stamp, data }) {
  for (const { outputs } of model.widget_manager?.context?.model?.cells ?? [])
    for (let at = 0; at < (outputs?.length ?? 0); at++) {
      const html = String(outputs.get(at).data["text/html"] ?? "");
      if (!html.includes(model.get("still_class"))) continue;
      if (!html.includes(stamp))
        outputs.set(at, { output_type: "display_data", data, metadata: {} });
      return true;
    }
  return false;
}

/** After a reload the kernel can no longer update the still picture, so the widget does. */
export function keepStill(model, parent) {
  const notice = element("p", parent, {
    className: "imfea-problem",
    textContent: OUTDATED,
    hidden: true,
  });
  const check = () => {
    const still = model.get("still");
    const shown = document.querySelector(`.${model.get("still_class")}`);
    const isKept = !still.stamp || putInNotebook(model, still);
    notice.hidden = isKept || !shown || shown.classList.contains(still.stamp);
  };
  const soon = () => {
    for (const turns of [1, 20]) setTimeout(check, turns * KERNELS_TURN_MILLISECONDS);
  };
  model.on("change:still", soon);
  soon();
}
