// Finding a vertex by its name, and going on to its neighbours.

import { byId, html, number } from "./charts.js";
import { Latest, getNames } from "./requests.js";

const SHOWN_AT_ONCE = 60;
const MOST_LISTED = 10000;
const PAUSE_MS = 200;

export function nameButton(name, goTo) {
  const properties = { type: "button", className: "link", title: name, onclick: () => goTo(String(name)) };
  return html("button", properties, String(name));
}

/** Lists the names that contain what is typed. The server does not search a large graph. */
export function setUpSearch(input, goTo) {
  const list = byId("matches");
  const show = (...children) => list.replaceChildren(...children.map((child) => html("li", {}, child)));
  const latest = new Latest(list, () => show());
  let [timer, isSearched] = [0, true];

  const search = () =>
    latest.run(async (signal) => {
      const found = await getNames("v1/names", { contains: input.value, limit: 8 }, signal);
      isSearched = found.searched;
      const nothing = isSearched ? "No name contains that." : "This graph is large: type a whole name.";
      show(...(found.names.length ? found.names.map((name) => nameButton(name, goTo)) : [nothing]));
    });

  function close() {
    clearTimeout(timer);
    latest.abort();
    show();
  }

  input.addEventListener("input", () => {
    if (!input.value) return close();
    clearTimeout(timer);
    if (isSearched) timer = setTimeout(search, PAUSE_MS);
  });
  return close;
}

/** A vertex's neighbours. Those of a hub come a few at a time, and can be filtered. */
export class Neighbours {
  constructor(entry, goTo, tryRemoving) {
    Object.assign(this, { entry, goTo, tryRemoving, names: [] });
    this.box = byId("neighbours");
    this.latest = new Latest(this.box, (message) => this.set(message, []));
    byId("filter").oninput = () => this.list(SHOWN_AT_ONCE);
  }

  hide() {
    this.latest.abort();
    this.box.hidden = true;
  }

  show(vertex) {
    if (!this.entry?.applies) return;
    this.latest.run(async (signal) => {
      const limit = Math.min(MOST_LISTED, this.entry.parameters.limit.maximum);
      const answer = await getNames("v1/oracles/neighborhood", { item: vertex, hops: 1, limit }, signal);
      if (!answer.decided) throw new Error(`The neighbours of ${vertex} exceed the server's budget`);
      const cut = answer.truncated ? `, of which ${number(answer.members.length)} are listed` : "";
      this.vertex = vertex;
      const count = `${number(answer.value)} neighbour${answer.value === 1 ? "" : "s"}`;
      this.set(`${vertex} has ${count}${cut}`, answer.members.map(String));
    });
  }

  set(title, names) {
    this.names = names.sort(new Intl.Collator("en", { numeric: true }).compare);
    this.box.hidden = false;
    this.box.querySelector("h4").textContent = title;
    Object.assign(byId("filter"), { value: "", hidden: names.length <= SHOWN_AT_ONCE });
    this.list(SHOWN_AT_ONCE);
    this.box.querySelector("ul").scrollTop = 0;
  }

  list(count) {
    const wanted = byId("filter").value.toLowerCase();
    const names = this.names.filter((name) => name.toLowerCase().includes(wanted));
    const items = names.slice(0, count).map((name) => this.item(name));
    if (names.length > count) {
      const more = { type: "button", className: "link", id: "more", onclick: () => this.list(4 * count) };
      items.push(html("li", {}, html("button", more, `and ${number(names.length - count)} more`)));
    }
    this.box.querySelector("ul").replaceChildren(...items);
  }

  item(name) {
    const title = `What if the edge to ${name} were removed?`;
    const onclick = () => this.tryRemoving(this.vertex, name);
    const remove = html("button", { type: "button", className: "remove", title, ariaLabel: title, onclick }, "×");
    return html("li", {}, nameButton(name, this.goTo), remove);
  }
}
