// The forms for asking and estimating, and starting the page.

import { byId, drawNarrowing, drawTrace, html, legendItems, number } from "./charts.js";
import { WhatIf } from "./flips.js";
import { Neighbours, setUpSearch } from "./names.js";
import { Latest, getJson, getLines, login } from "./requests.js";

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

/** A form with its figure. */
class Panel {
  constructor(id, entries, first) {
    this.section = byId(id);
    this.entries = entries.filter((entry) => entry.applies);
    this.select = this.find("select");
    this.select.replaceChildren(...this.entries.map(({ name }) => html("option", {}, name)));
    if (this.entries.some(({ name }) => name === first)) this.select.value = first;
    this.latest = new Latest(this.section, (message) => this.showError(message));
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
    this.find("form details .fields").replaceChildren(...fields.map(field));
    this.find(".summary").textContent = this.entry.summary;
  }

  /** `method` and `figures` are details, which stay folded away. */
  show(title, caption, legend, method, figures) {
    this.find("h3").textContent = title;
    this.find(".caption").textContent = caption;
    this.find(".error").textContent = "";
    this.find(".legend").replaceChildren(...legendItems(legend));
    this.find("figure details").hidden = !title;
    this.find(".method").textContent = method;
    const tiles = Object.entries(figures).map(([name, value]) =>
      html("div", {}, html("dt", {}, name.replaceAll("_", " ")), html("dd", {}, number(value))),
    );
    this.find(".cost").replaceChildren(...tiles);
  }

  showError(message) {
    this.redraw = () => {};
    this.show("", "", [], "", {});
    this.find("figure > svg").replaceChildren();
    this.find(".error").textContent = message;
  }
}

function setUpAsking(oracles, isWeighted) {
  const panel = new Panel("ask", oracles, "matching");
  const takesTwo = () => ["edge", "pair"].includes(panel.entry.item);
  const inputs = () => [byId("item"), byId("item2")].slice(0, takesTwo() ? 2 : 1);
  const typed = () => inputs().map((input) => input.value);
  const whatIf = new WhatIf(panel, goToName, isWeighted);
  const lookingAround = oracles.find(({ name }) => name === "neighborhood");
  const neighbours = new Neighbours(lookingAround, goToName, (...ends) => whatIf.tryRemoving(...ends));
  const closeSearch = setUpSearch(byId("item"), (name) => {
    byId("item").value = name;
    askTyped();
  });
  // What the user has typed and not yet sent. No reply may overwrite it.
  let hasDraft = false;
  let shownVertex;

  function ask(names) {
    panel.latest.run(async (signal) => {
      const query = [...names.map((name) => ["item", name]), ...panel.query];
      const trace = await getJson(`v1/traces/${panel.entry.name}`, query, signal).catch((error) => {
        if (!signal.aborted) neighbours.hide();
        throw error;
      });
      // Names come from the picture, which has them as text: JavaScript rounds large integers.
      const ends = trace.vertices.slice(0, trace.asked).map(({ name }) => name);
      if (!hasDraft) inputs().forEach((input, end) => fill(input, ends[end] ?? ends[0]));
      shownVertex = ends[0];
      neighbours.show(shownVertex);
      whatIf.suggest(shownVertex);
      const legend = [{ label: "asked", mark: "ring" }, ...trace.legend];
      const caption = `Read ${trace.read}. Click a vertex to go there.`;
      panel.show(trace.title, caption, legend, trace.caption, trace.cost);
      panel.redraw = () => drawTrace(byId("trace"), trace, (vertex) => goTo(trace, vertex));
      panel.redraw();
    });
  }

  function askFor(names) {
    hasDraft = false;
    closeSearch();
    ask(names);
  }

  function askTyped() {
    const empty = inputs().find((input) => !input.value);
    if (empty && typed().some(Boolean)) {
      closeSearch();
      empty.focus();
    } else askFor(empty ? [] : typed());
  }

  function goToName(name) {
    askFor(takesTwo() ? [shownVertex, name] : [name]);
  }

  function goTo(trace, vertex) {
    const edge = trace.edges.find(({ ends }) => ends.includes(vertex));
    const ends = { edge: edge?.ends, pair: [0, vertex] }[panel.entry.item] ?? [vertex];
    askFor(ends.map((end) => trace.vertices[end].name));
  }

  function choose() {
    const { item, options } = panel.entry;
    panel.showFields({ budget: options.budget });
    whatIf.reset();
    const labels = { vertex: "Vertex", set: "Set", edge: "Edge: one end", pair: "Path: one end" };
    byId("item-label").textContent = labels[item];
    byId("other-end").hidden = !takesTwo();
    if (!takesTwo()) byId("item2").value = "";
    if (typed().every(Boolean)) askFor(typed());
    else ask([]);
  }

  for (const id of ["item", "item2"]) byId(id).addEventListener("input", () => (hasDraft = true));
  panel.select.onchange = choose;
  panel.find("form").onsubmit = (event) => (event.preventDefault(), askTyped());
  byId("random").onclick = () => askFor([]);
  if (panel.entry) choose();
}

/** In a field that has the focus, the next key replaces the name and is not added to it. */
function fill(input, name) {
  if (input.value === name) return;
  input.value = name;
  if (document.activeElement === input) input.select();
}

function setUpEstimating(quantities) {
  const panel = new Panel("estimate", quantities, "max-matching");

  function show(steps) {
    const { summary, method, samples, undecided, cost } = steps.at(-1);
    const rows = summary.rows.map(([label, text]) => `${label[0].toUpperCase()}${label.slice(1)}: ${text}`);
    const figures = { samples, undecided, queries: cost.queries, lists: cost.lists, round_trips: cost.round_trips };
    panel.redraw = () => drawNarrowing(byId("narrowing"), steps);
    panel.show(summary.headline, rows.join("\n"), panel.redraw(), method, figures);
  }

  async function estimate() {
    byId("stop").disabled = false;
    await panel.latest.run(async (signal) => {
      const query = [["stream", "true"], ["summary", "true"], ...panel.query];
      const steps = [];
      for await (const step of getLines(`v1/estimates/${panel.entry.name}`, query, signal)) {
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
  byId("stop").onclick = () => panel.latest.abort();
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
    const read = (name) => getJson(`v1/${name}`);
    const facts = await read("info");
    const [{ oracles }, { estimates }] = await Promise.all([read("oracles"), read("estimates")]);
    byId("facts").textContent = describe(facts);
    byId("login").hidden = true;
    byId("explorer").hidden = false;
    setUpAsking(oracles, facts.weighted);
    setUpEstimating(estimates);
  } catch (error) {
    const locked = error.status === 401;
    byId("login").hidden = !locked && !login.token;
    byId("facts").textContent = !locked ? error.message : login.token ? "That is not the token." : "";
  }
}

byId("login").onsubmit = (event) => {
  event.preventDefault();
  login.token = byId("token").value.trim();
  start();
};
start();
