// What an added or removed edge would flip. The request has no `commit`, so nothing is written.

import { byId, html, number } from "./charts.js";
import { nameButton } from "./names.js";
import { Latest, postForNames } from "./requests.js";

const MOST_ROWS = 200;

/** `asked` is the panel whose oracle and parameters are meant. */
export class WhatIf {
  constructor(asked, goTo, isWeighted) {
    Object.assign(this, { asked, goTo });
    this.section = byId("what-if");
    this.latest = new Latest(this.section, (message) => this.show("", [], message));
    this.ends = [byId("source"), byId("target")];
    this.ends[0].oninput = () => (this.isEdited = true);
    byId("weight").parentElement.hidden = !isWeighted;
    this.section.querySelector("form").onsubmit = (event) => {
      event.preventDefault();
      this.try(event.submitter.value);
    };
  }

  /** After another oracle was chosen. */
  reset() {
    const { name, watchable } = this.asked.entry;
    const able = this.asked.entries.filter((entry) => entry.watchable).map((entry) => entry.name);
    this.section.hidden = !able.length;
    this.latest.abort();
    this.show("", []);
    this.section.querySelector("fieldset").disabled = !watchable;
    this.section.querySelector(".summary").textContent = watchable
      ? `Which answers of ${name} would change? The graph stays as it is.`
      : `This cannot be shown for ${name}. Choose one of ${able.join(", ")} above.`;
  }

  suggest(vertex) {
    if (!this.isEdited) this.ends[0].value = vertex;
  }

  tryRemoving(...ends) {
    this.section.scrollIntoView({ block: "nearest" });
    this.ends.forEach((input, end) => (input.value = ends[end]));
    if (this.asked.entry.watchable) this.try("-");
  }

  try(sign) {
    const ends = this.ends.map((input) => input.value);
    const weight = sign === "+" && byId("weight").value ? [Number(byId("weight").value)] : [];
    this.isEdited = false;
    this.latest.run(async (signal) => {
      if (!ends.every(Boolean)) throw new Error("Name both ends of the edge.");
      const { entry, query } = this.asked;
      const change = JSON.stringify([sign, ...ends, ...weight]);
      const flips = [];
      for await (const flip of postForNames(`v1/flips/${entry.name}`, query, change, signal)) flips.push(flip);
      const sure = flips.filter((flip) => flip.decided !== false).length;
      const count = `${sure < flips.length ? "at least " : ""}${number(sure)} answer${sure === 1 ? "" : "s"}`;
      const verb = sign === "+" ? "Adding" : "Removing";
      this.show(`${verb} the edge ${ends.join(" – ")} would change ${flips.length ? count : "no answer"}.`, flips);
    });
  }

  show(title, flips, error = "") {
    const find = (selector) => this.section.querySelector(selector);
    find("h3").textContent = title;
    find(".error").textContent = error;
    find("table").hidden = !flips.length;
    find("tbody").replaceChildren(...flips.slice(0, MOST_ROWS).map((flip) => this.row(flip)));
    const hint = title || error ? "" : "Name two vertices, or click the × beside a neighbour.";
    find(".caption").textContent = flips.length > MOST_ROWS ? `The first ${MOST_ROWS} are listed.` : hint;
  }

  row(flip) {
    const isNew = flip.decided !== false && !("before" in flip);
    const item = isNew ? String(flip.item) : nameButton(flip.item, this.goTo);
    const cells = [item, this.inWords(flip, "before"), this.inWords(flip, "after")];
    return html("tr", {}, ...cells.map((cell) => html("td", {}, cell)));
  }

  inWords(flip, when) {
    const value = flip[when];
    if (flip.decided === false) return "undecided: the budget ran out";
    if (value === undefined) return "not in the graph";
    const { name, value: kind } = this.asked.entry;
    if (kind === "bool") return value ? "in the set" : "not in the set";
    if (name === "coloring") return `colour ${value}`;
    if (name === "clustering") return `in the cluster of ${value}`;
    return value === null ? "unmatched" : `matched to ${value}`;
  }
}
