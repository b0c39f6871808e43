import { Chart } from "./chart.js";
import { element } from "./dom.js";

const SVG = "http://www.w3.org/2000/svg";
const SLIDE = { width: 1280, height: 720, margin: 28, gap: 24, leastChart: 115 };
const ISLANDS_WEIGHT = 1.6; // its height, against that of another chart
const FIRST_CHARTS = 3;

const isIslands = (slot) => slot.name === "migration";

function node(tag, parent, attributes) {
  const made = document.createElementNS(SVG, tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  return parent ? parent.appendChild(made) : made;
}

function wrap(parts, separator, fits) {
  const lines = [];
  for (const part of parts) {
    const longer = lines.at(-1) + separator + part;
    if (lines.length && fits(longer)) lines[lines.length - 1] = longer;
    else lines.push(part);
  }
  return lines;
}

/** Wraps the text to a width, and returns where it ends. */
function write(svg, text, { x, y, width, size, weight = 400 }) {
  if (!text) return y;
  const ruler = document.createElement("canvas").getContext("2d");
  ruler.font = `${weight} ${size}px sans-serif`;
  const fits = (line) => ruler.measureText(line).width < width;
  const words = text.split(" ").filter(Boolean);
  const pieces = words.flatMap((word) => (fits(word) ? word : wrap([...word], "", fits)));
  const lines = wrap(pieces, " ", fits);
  for (const [at, line] of lines.entries()) {
    const place = { x, y: y + size * (1 + 1.3 * at), "font-size": size, "font-weight": weight };
    node("text", svg, place).textContent = line;
  }
  return y + 1.3 * size * lines.length + 4;
}

/** Drawn anew at the slide's size, so that it has its legend whatever the screen. */
async function drawChart(svg, slot, { x, y, width, height }) {
  const chart = new Chart(document.body, () => {});
  chart.box.style.cssText = `position:fixed;left:-9999px;width:${width}px;height:${height}px`;
  await slot.render(chart);
  const drawing = chart.canvas.querySelector("svg");
  if (drawing) {
    const holder = node("g", svg, { transform: `translate(${x} ${y})` });
    holder.append(drawing.cloneNode(true));
  }
  chart.close();
  chart.box.remove();
}

/** Rows of charts, down to the foot of the slide if their words leave room. Returns the end. */
async function drawStack(svg, rows, { x: left, y: top, width: whole }) {
  const across = (row, at) => {
    const each = (whole + SLIDE.gap) / row.length;
    return { x: left + at * each, width: Math.floor(each - SLIDE.gap) };
  };
  const lines = (on, row, y, textOf, looks) =>
    Math.max(
      ...row.map((slot, at) => write(on, textOf(slot), { ...across(row, at), y, ...looks })),
    );
  const titles = (on, row, y) =>
    lines(on, row, y, (slot) => slot.fullTitle, { size: 15, weight: 600 });
  const keys = (on, row, y) => lines(on, row, y, (slot) => slot.stillKey, { size: 12 }) + 2;
  const scrap = node("g", null, {});
  for (const slot of rows.flat()) await slot.draw(); // one that is out of sight has no key yet
  let y = rows.reduce((end, row) => keys(scrap, row, titles(scrap, row, end)), top);
  const weights = rows.map((row) => (row.some(isIslands) ? ISLANDS_WEIGHT : 1));
  const unit = (SLIDE.height - 10 - y) / weights.reduce((a, b) => a + b);
  y = top;
  for (const [number, row] of rows.entries()) {
    const height = Math.floor(weights[number] * Math.max(unit, SLIDE.leastChart));
    y = titles(svg, row, y);
    for (const [at, slot] of row.entries())
      await drawChart(svg, slot, { ...across(row, at), y, height });
    y = keys(svg, row, y + height);
  }
  return y;
}

function describePrevious({ heading, title, settings, best, origin }) {
  return `${heading}: ${title} · ${settings}. It ended at ${best}. ${origin}`;
}

/** A slide that stands alone: it describes each run that it cites, and each chart has its key. */
async function slide({ run, timeline, luck }, stacks) {
  const { columns, previous } = run;
  const verdict = luck.status?.state === "done" ? luck.status.text : "";
  const svg = node("svg", null, { "font-family": "sans-serif", color: "#111", fill: "#111" });
  const paper = node("rect", svg, { width: "100%", height: "100%", fill: "#fff" });
  const width = (SLIDE.width - 2 * SLIDE.margin + SLIDE.gap) / columns.length - SLIDE.gap;
  let y = SLIDE.margin;
  for (const [at, { title, heading, settings, origin }] of columns.entries()) {
    const x = SLIDE.margin + at * (width + SLIDE.gap);
    const named = columns.length > 1 ? heading : "";
    let end = write(svg, title, { x, y: SLIDE.margin - 8, width, size: 24, weight: 700 });
    end = write(svg, named, { x, y: end, width, size: 16, weight: 600 });
    end = write(svg, settings, { x, y: end, width, size: 14 });
    y = Math.max(y, write(svg, origin, { x, y: end, width, size: 14 }));
  }
  const across = { x: SLIDE.margin, width: SLIDE.width - 2 * SLIDE.margin, size: 14 };
  y = write(svg, timeline.readout.textContent, { ...across, y, weight: 600 });
  // A chart along an axis draws the previous run as a faint line.
  if (previous && (verdict || stacks.flat(2).some((slot) => slot.panel.axis)))
    y = write(svg, describePrevious(previous), { ...across, y });
  y = write(svg, verdict, { ...across, y, weight: 600 }) + 6;
  const each = (across.width + SLIDE.gap) / stacks.length;
  let height = SLIDE.height;
  for (const [at, stack] of stacks.entries()) {
    const place = { x: SLIDE.margin + at * each, y, width: each - SLIDE.gap };
    height = Math.max(height, Math.ceil(await drawStack(svg, stack, place)));
  }
  for (const [name, value] of Object.entries({ width: SLIDE.width, height })) {
    svg.setAttribute(name, value);
    paper.setAttribute(name, value);
  }
  return svg;
}

async function asPng(address) {
  const image = Object.assign(new Image(), { src: address });
  await image.decode();
  const size = { width: 2 * image.width, height: 2 * image.height };
  const canvas = Object.assign(document.createElement("canvas"), size);
  canvas.getContext("2d").drawImage(image, 0, 0, size.width, size.height);
  return canvas.toDataURL("image/png");
}

function rowsOf(player) {
  const rows = [];
  for (const { name, column, row } of player.run.slots)
    rows[row] = [...(rows[row] ?? []), player.slots.get(`${name} ${column}`)];
  return rows;
}

/** One run has its islands beside the other charts. Several runs have a stack each. */
function stacksOf(slots, runs) {
  const singly = (some) => some.map((slot) => [slot]);
  const parted = (own) => {
    const first = own.find(isIslands) ?? own[0];
    return [first, ...own.filter((slot) => slot !== first)];
  };
  if (runs === 1) {
    const [first, ...others] = parted(slots);
    return [[[first]], singly(others)].filter((stack) => stack.length);
  }
  return [...new Set(slots.map((slot) => slot.column))].sort().map((column) => {
    const own = slots.filter((slot) => slot.column === column);
    if (runs > 2 || own.length < FIRST_CHARTS) return singly(own);
    const [first, ...others] = parted(own);
    const wide = others.find((slot) => slot.name === "gantt") ?? others.at(-1);
    return [[first, ...others.filter((slot) => slot !== wide)], [wide]];
  });
}

async function save(player, choice, type) {
  const all = rowsOf(player);
  const rows = choice ? [all[choice - 1]] : all.slice(0, FIRST_CHARTS);
  const stacks = stacksOf(rows.flat(), player.run.columns.length);
  await player.ready(stacks.flat(2));
  const svg = await slide(player, stacks);
  const text = new XMLSerializer().serializeToString(svg);
  const address = `data:image/svg+xml;charset=utf-8,${encodeURIComponent(text)}`;
  const href = type === "png" ? await asPng(address) : address;
  const download = `${choice ? rows[0][0].name : "run"}.${type}`;
  Object.assign(document.createElement("a"), { href, download }).click();
}

/** Fills `parent` with a choice of chart, and a button for each kind of file. */
export function pictureControls(player, parent) {
  const root = element("div", parent, { className: "imfea-picture" });
  const chooser = element("select", root, { ariaLabel: "Chart to save" });
  const titles = rowsOf(player).map(([slot]) => slot.title.textContent);
  chooser.append(...["The first charts", ...titles].map((title) => new Option(title)));
  for (const type of ["png", "svg"]) {
    element("button", root, {
      textContent: `Picture (${type.toUpperCase()})`,
      onclick: () => save(player, chooser.selectedIndex, type),
    });
  }
  return root;
}
