// The two forms, and their requests. Every URL is relative, so the page works under any prefix.

import { drawNarrowing, drawTrace, html, legendItems, number } from "./charts.js";

const byId = (id) => document.getElementById(id);
let token = "";

async function get(path, query = [], signal = undefined) {
  const headers = token ? { Authorization: `Bearer ${token}` } : {};
  const response = await fetch(`${path}?${new URLSearchParams(query)}`, { headers, signal });
  if (response.ok) return response;
  const problem = await response.json().catch(() => ({ error: response.statusText }));
  throw Object.assign(new Error(problem.error), { status: response.status });
}

async function* jsonLines(response) {
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let unfinished = "";
  for (let read = await reader.read(); !read.done; read = await reader.read()) {
    const lines = (unfinished + read.value).split("\n");
    unfinished = lines.pop();
    for (const record of lines.map((line) => JSON.parse(line))) {
      if (record.error) throw new Error(record.error);
      yield record;
    }
  }
}

function field([name, schema]) {
  const isFlag = schema.type === "boolean";
  const preset = String(schema.default ?? "");
  let input = html("input", { placeholder: preset, spellcheck: false });
  if (isFlag) input = html("input", { type: "checkbox", checked: schema.default });
  if (schema.enum) {
    const choices = [...new Set([preset, ...schema.enum])];
    input = html("select", {}, ...choices.map((choice) => html("option", {}, choice)));
  }
  input.name = name;
  input.dataset.preset = isFlag ? String(input.checked) : preset;
  const properties = { title: schema.description, className: isFlag ? "flag" : "" };
  return html("label", properties, name.replaceAll("_", " "), input);
}

/** A form with its figure. It runs one request at a time, and drops the one before. */
class Panel {
  constructor(id, entries, first) {
    this.section = byId(id);
    this.entries = entries.filter((entry) => entry.applies);
    this.select = this.find("select");
    this.select.replaceChildren(...this.entries.map(({ name }) => html("option", {}, name)));
    if (this.entries.some(({ name }) => name === first)) this.select.value = first;
    this.redraw = () => {};
    new ResizeObserver(() => this.redraw()).observe(this.find("figure > svg"));
  }

  find(selector) {
    return this.section.querySelector(selector);
  }

  get entry() {
    return this.entries[this.select.selectedIndex];
  }

  /** The parameters that differ from their defaults. */
  get query() {
    return [...this.section.querySelectorAll(".fields [name]")]
      .map((input) => [input, input.type === "checkbox" ? String(input.checked) : input.value.trim()])
      .filter(([input, value]) => value && value !== input.dataset.preset)
      .map(([input, value]) => [input.name, value]);
  }

  showFields(options) {
    const fields = Object.entries({ ...this.entry.parameters, ...options });
    this.find("details .fields").replaceChildren(...fields.map(field));
    this.find(".summary").textContent = this.entry.summary;
  }

  show(title, caption, legend, figures) {
    this.find("h3").textContent = title;
    this.find(".caption").textContent = caption;
    this.find(".legend").replaceChildren(...legendItems(legend));
    const tiles = Object.entries(figures).map(([name, value]) =>
      html("div", {}, html("dt", {}, name.replaceAll("_", " ")), html("dd", {}, number(value))),
    );
    this.find(".cost").replaceChildren(...tiles);
  }

  async run(work) {
    this.running?.abort();
    const running = (this.running = new AbortController());
    this.section.ariaBusy = "true";
    this.find(".error").textContent = "";
    try {
      await work(running.signal);
    } catch (error) {
      if (running.signal.aborted) return;
      this.redraw = () => {};
      this.show("", "", [], {});
      this.find("figure > svg").replaceChildren();
      this.find(".error").textContent = error.message;
    } finally {
      if (this.running === running) this.section.ariaBusy = "false";
    }
  }
}

function setUpAsking(oracles) {
  const panel = new Panel("ask", oracles, "matching");
  const takesTwo = () => ["edge", "pair"].includes(panel.entry.item);
  const inputs = () => [byId("item"), byId("item2")].slice(0, takesTwo() ? 2 : 1);
  const typed = () => inputs().map((input) => input.value);
  const askTyped = () => ask(typed().every(Boolean) ? typed() : []);

  const ask = (names) =>
    panel.run(async (signal) => {
      const query = [...names.map((name) => ["item", name]), ...panel.query];
      const trace = await (await get(`v1/traces/${panel.entry.name}`, query, signal)).json();
      // Names come from the picture, which has them as text: JavaScript rounds large integers.
      inputs().forEach((input, end) => (input.value = trace.vertices[end].name));
      const legend = [{ label: "asked", mark: "ring" }, ...trace.legend];
      panel.show(trace.title, `${trace.caption} Click a vertex to go there.`, legend, trace.cost);
      panel.redraw = () => drawTrace(byId("trace"), trace, (vertex) => goTo(trace, vertex));
      panel.redraw();
    });

  function goTo(trace, vertex) {
    const edge = trace.edges.find(({ ends }) => ends.includes(vertex));
    const ends = { edge: edge?.ends, pair: [0, vertex] }[panel.entry.item] ?? [vertex];
    ask(ends.map((end) => trace.vertices[end].name));
  }

  function choose() {
    const { item, options } = panel.entry;
    panel.showFields({ budget: options.budget });
    const labels = { vertex: "Vertex", set: "Set", edge: "Edge: one end", pair: "Path: one end" };
    byId("item-label").textContent = labels[item];
    byId("other-end").hidden = !takesTwo();
    if (!takesTwo()) byId("item2").value = "";
    askTyped();
  }

  panel.select.onchange = choose;
  panel.find("form").onsubmit = (event) => (event.preventDefault(), askTyped());
  byId("random").onclick = () => ask([]);
  if (panel.entry) choose();
}

function setUpEstimating(quantities) {
  const panel = new Panel("estimate", quantities, "max-matching");

  function show(steps) {
    const { quantity, low, high, confidence, vertices, samples, undecided, ...last } = steps.at(-1);
    const span = low === high ? number(low) : `between ${number(low)} and ${number(high)}`;
    const basis = last.exhaustive
      ? `Counted over all ${number(vertices)} vertices.`
      : `With ${number(100 * confidence)}% confidence, from ${number(samples)} samples.`;
    const { queries, lists, round_trips } = last.cost;
    const figures = { samples, undecided, queries, lists, round_trips };
    panel.redraw = () => drawNarrowing(byId("narrowing"), steps);
    panel.show(`${quantity} is ${span}`, basis, panel.redraw(), figures);
  }

  async function estimate() {
    byId("stop").disabled = false;
    await panel.run(async (signal) => {
      const query = [["stream", "true"], ...panel.query];
      const steps = [];
      for await (const step of jsonLines(await get(`v1/estimates/${panel.entry.name}`, query, signal))) {
        steps.push(step);
        show(steps);
      }
    });
    byId("stop").disabled = panel.section.ariaBusy === "false";
  }

  function choose() {
    const { epsilon, confidence, ...others } = panel.entry.options;
    const main = panel.find(".fields.main");
    if (!main.hasChildNodes()) main.append(...Object.entries({ epsilon, confidence }).map(field));
    panel.showFields(others);
  }

  panel.select.onchange = choose;
  panel.find("form").onsubmit = (event) => (event.preventDefault(), estimate());
  byId("stop").onclick = () => panel.running.abort();
  if (panel.entry) choose();
}

function describe({ vertices, edges, edges_exact, sets, weighted }) {
  const parts =
    sets === null
      ? [`${number(vertices)} vertices`]
      : [`${number(sets)} sets`, `${number(vertices - sets)} elements`];
  if (edges !== null && sets === null) parts.push(`${edges_exact ? "" : "at most "}${number(edges)} edges`);
  return [...parts, weighted ? "weighted" : "unweighted"].join(" · ");
}

async function start() {
  try {
    const read = async (name) => (await get(`v1/${name}`)).json();
    const facts = await read("info");
    const [{ oracles }, { estimates }] = await Promise.all([read("oracles"), read("estimates")]);
    byId("facts").textContent = describe(facts);
    byId("login").hidden = true;
    byId("explorer").hidden = false;
    setUpAsking(oracles);
    setUpEstimating(estimates);
  } catch (error) {
    const locked = error.status === 401;
    byId("login").hidden = !locked && !token;
    byId("facts").textContent = !locked ? error.message : token ? "That is not the token." : "";
  }
}

byId("login").onsubmit = (event) => {
  event.preventDefault();
  token = byId("token").value.trim();
  start();
};
start();
