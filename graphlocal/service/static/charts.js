// Drawing. Names reach the page only as text nodes, never as markup.

const BLUE = "#1f63d6";
const ORANGE = "#f0a13c";
const GREEN = "#3aa889";
const MOST_LABELS = 80;
const LONGEST_LABEL = 18;
const WIDEST_SHOWN = 25;

export const byId = (id) => document.getElementById(id);

export function html(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

function svg(tag, attributes = {}, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

export function number(value) {
  const digits = Math.abs(value) < 1e5 ? { maximumSignificantDigits: 6 } : { maximumFractionDigits: 0 };
  return value.toLocaleString("en-US", digits);
}

function extent(values) {
  return [Math.min(...values), Math.max(...values)];
}

function resize(canvas) {
  const { width, height } = canvas.getBoundingClientRect();
  canvas.setAttribute("viewBox", `0 0 ${width} ${height}`);
  return [width, height];
}

function stroke({ color, mark }, radius) {
  const thin = Math.min(1.3, radius / 4);
  return {
    fill: "none",
    stroke: color,
    "stroke-width": { bold: Math.max(1.5, radius / 2.2), dashed: 1.5 * thin }[mark] ?? thin,
    "stroke-dasharray": mark === "dashed" ? "5 3" : "none",
  };
}

function swatch(style) {
  const centre = { cx: 10, cy: 8 };
  const shapes = {
    ring: () => svg("circle", { ...centre, r: 6.5, class: "ring" }),
    dot: () => svg("circle", { ...centre, r: 6, fill: style.color }),
    speck: () => svg("circle", { ...centre, r: 3, fill: style.color }),
  };
  const shape = shapes[style.mark]?.() ?? svg("path", { d: "M0 8H20", ...stroke(style, 8) });
  return svg("svg", { width: 20, height: 16 }, shape);
}

export function legendItems(styles) {
  return styles.map((style) => html("li", {}, swatch(style), style.label));
}

/** Draws a trace. `choose` gets the position of a vertex that is clicked. */
export function drawTrace(canvas, trace, choose) {
  const [width, height] = resize(canvas);
  const [left, right] = extent(trace.vertices.map((vertex) => vertex.x));
  const [top, bottom] = extent(trace.vertices.map((vertex) => vertex.y));
  const unit = Math.min(120, (width - 80) / (right - left || 1), (height - 64) / (bottom - top || 1));
  const radius = Math.max(2.5, Math.min(12, 0.22 * unit, 90 / Math.sqrt(trace.vertices.length)));
  const places = trace.vertices.map(({ x, y }) => ({
    cx: width / 2 + unit * (x - (left + right) / 2),
    cy: height / 2 - unit * (y - (top + bottom) / 2),
  }));
  const inOrder = trace.edges.toSorted((a, b) => (a.mark !== "line") - (b.mark !== "line"));
  const edges = inOrder.map((edge) => {
    const [from, to] = edge.ends.map((end) => places[end]);
    return svg("path", { d: `M${from.cx} ${from.cy}L${to.cx} ${to.cy}`, ...stroke(edge, radius) });
  });
  const vertices = trace.vertices.map(({ name, label, color, mark }, index) => {
    const r = mark === "speck" ? 0.45 * radius : radius;
    const look = { ...places[index], r, fill: color, class: "vertex", "stroke-width": r / 6 };
    const circle = svg("circle", look, svg("title", {}, `${name}: ${label}`));
    circle.addEventListener("click", () => choose(index));
    return circle;
  });
  const rings = places
    .slice(0, trace.asked)
    .map((place) => svg("circle", { ...place, r: radius + 4, class: "ring" }));
  canvas.replaceChildren(...edges, ...vertices, ...rings, ...names(trace, places, radius, width));
}

/** Names for as many vertices as have room: those asked about first, then those that were read. */
function names(trace, places, radius, width) {
  const sizes = trace.vertices.map(({ mark }, index) => (index < trace.asked ? 2 : Number(mark !== "speck")));
  const boxOf = ({ cx, cy }, r) => ({ x: cx, y: cy, w: r, h: r });
  const taken = places.filter((_, index) => sizes[index]).map((place) => boxOf(place, 0.8 * radius));
  const overlap = (a, b) => Math.abs(a.x - b.x) < a.w + b.w && Math.abs(a.y - b.y) < a.h + b.h;
  const labels = [];
  for (const index of [...places.keys()].sort((a, b) => sizes[b] - sizes[a])) {
    const [text, { cx, cy }] = [shortened(trace.vertices[index].name), places[index]];
    const [w, gap] = [3.6 * text.length + 3, radius * (sizes[index] ? 1 : 0.45) + (sizes[index] > 1 ? 6 : 2)];
    const steps = [[0, -gap - 7], [0, gap + 7], [gap + w, 0], [-gap - w, 0]];
    const boxes = steps.map(([dx, dy]) => ({ x: cx + dx, y: cy + dy, w, h: 7 }));
    const free = boxes.find((box) => w <= box.x && box.x <= width - w && !taken.some((other) => overlap(box, other)));
    const box = free ?? (index < trace.asked && boxes[0]);
    if (!box) continue;
    taken.push(box);
    const look = { class: `name ${["unread", "read", "asked"][sizes[index]]}`, "text-anchor": "middle" };
    labels.push(svg("text", { x: box.x, y: box.y + 4, ...look }, text));
    if (labels.length === MOST_LABELS) break;
  }
  return labels;
}

/** Numbers differ at their ends, and words at their starts. */
function shortened(name) {
  if (name.length <= LONGEST_LABEL) return name;
  return /^\d+$/.test(name) ? `…${name.slice(1 - LONGEST_LABEL)}` : `${name.slice(0, LONGEST_LABEL - 1)}…`;
}

function roundTicks(low, high) {
  const power = 10 ** Math.floor(Math.log10((high - low) / 4));
  const step = power * [1, 2, 5, 10].find((factor) => (high - low) / (power * factor) <= 6);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) => (first + i) * step || 0);
}

function logTicks(low, high) {
  const factors = high / low > 300 ? [1] : [1, 2, 5];
  return Array.from({ length: 16 }, (_, power) => factors.map((factor) => factor * 10 ** power))
    .flat()
    .filter((tick) => low <= tick && tick <= high);
}

/** Draws the intervals so far against the samples taken, and gives the legend. */
export function drawNarrowing(canvas, steps) {
  const [width, height] = resize(canvas);
  // The first intervals may be so wide as to flatten the rest, and then run off the axis.
  const sampled = steps.filter((step) => !step.exhaustive);
  const widest = WIDEST_SHOWN * Math.min(...sampled.map((step) => step.high - step.low || Infinity));
  const shown = steps.filter((step) => step.high - step.low <= widest);
  const [low, high] = extent(shown.flatMap((step) => [step.low, step.high]));
  const slack = 0.15 * (high - low) || Math.max(1, 0.05 * Math.abs(high));
  const [bottom, top] = [low - slack, high + slack];
  const samples = (step) => Math.max(1, step.samples);
  const [fewest, most] = extent(steps.map(samples)).map((count, end) => count * (end ? 1.15 : 0.87));
  const [left, floor] = [16 + 7.5 * number(Math.round(top)).length, height - 38];
  const x = (count) => left + ((width - left - 16) * Math.log(count / fewest)) / Math.log(most / fewest);
  const y = (value) => floor - ((floor - 6) * (value - bottom)) / (top - bottom);
  const points = (value) => steps.map((step) => `${x(samples(step))},${y(value(step))}`);
  const [lows, highs] = [points((step) => step.low), points((step) => step.high)];

  const last = steps.at(-1);
  const middles =
    last.gap || last.lower.method !== last.upper.method
      ? [
          { label: "where the high end is heading", color: ORANGE, value: (step) => step.upper.value },
          { label: "where the low end is heading", color: GREEN, value: (step) => step.lower.value },
        ]
      : [{ label: "estimate", color: ORANGE, value: (step) => step.estimate }];
  const dashed = middles.map((middle) => ({ ...middle, mark: "dashed" }));
  const axes = [
    ...roundTicks(bottom, top).flatMap((tick) => [
      svg("path", { d: `M${left} ${y(tick)}H${width}`, class: "rule" }),
      svg("text", { x: left - 8, y: y(tick) + 4, "text-anchor": "end" }, number(tick)),
    ]),
    ...logTicks(fewest, most).map((tick) =>
      svg("text", { x: x(tick), y: floor + 16, "text-anchor": "middle" }, number(tick)),
    ),
    svg("text", { x: (left + width) / 2, y: height - 4, "text-anchor": "middle" }, "samples"),
  ];
  const clipped = svg(
    "svg",
    { width, height: floor },
    svg("polygon", { points: [...lows, ...highs.toReversed()].join(" "), fill: BLUE, opacity: 0.14 }),
    ...[lows, highs].map((ends) =>
      svg("polyline", { points: ends.join(" "), ...stroke({ color: BLUE, mark: "bold" }, 4) }),
    ),
    ...dashed.map((line) => svg("polyline", { points: points(line.value).join(" "), ...stroke(line, 8) })),
    ...steps.flatMap((step) =>
      [step.low, step.high].map((end) =>
        svg("circle", { cx: x(samples(step)), cy: y(end), r: 3, fill: BLUE, class: "end" }),
      ),
    ),
  );
  canvas.replaceChildren(...axes, clipped);
  return [{ label: "interval", color: BLUE, mark: "bold" }, ...dashed];
}
