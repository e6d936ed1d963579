// Talking to the server. Every URL is relative, so the page works under any prefix.

const TEXT_OR_NUMBER = /"(?:[^"\\]|\\.)*"|-?\d[\d.eE+-]*/g;

export const login = { token: "" };

/** JavaScript would round a name that is a large integer, so that one becomes text. */
function parse(text) {
  return JSON.parse(text.replace(TEXT_OR_NUMBER, (word) => (/^-?\d{16,}$/.test(word) ? `"${word}"` : word)));
}

async function send(path, query, options) {
  const headers = login.token ? { Authorization: `Bearer ${login.token}` } : {};
  const response = await fetch(`${path}?${new URLSearchParams(query)}`, { headers, ...options });
  if (response.ok) return response;
  const problem = await response.json().catch(() => ({ error: response.statusText }));
  throw Object.assign(new Error(problem.error), { status: response.status });
}

export async function getJson(path, query = [], signal = undefined) {
  return (await send(path, query, { signal })).json();
}

export async function getNames(path, query, signal) {
  return parse(await (await send(path, query, { signal })).text());
}

export function getLines(path, query, signal) {
  return jsonLines(send(path, query, { signal }), JSON.parse);
}

export function postForNames(path, query, body, signal) {
  return jsonLines(send(path, query, { method: "POST", body, signal }), parse);
}

async function* jsonLines(sent, read) {
  const reader = (await sent).body.pipeThrough(new TextDecoderStream()).getReader();
  let unfinished = "";
  for (let piece = await reader.read(); !piece.done; piece = await reader.read()) {
    const lines = (unfinished + piece.value).split("\n");
    unfinished = lines.pop();
    for (const record of lines.map((line) => read(line))) {
      if (record.error) throw new Error(record.error);
      yield record;
    }
  }
}

/** Runs one request at a time for an element, and drops the one before. */
export class Latest {
  constructor(element, showError) {
    this.element = element;
    this.showError = showError;
  }

  abort() {
    this.running?.abort();
  }

  async run(work) {
    this.abort();
    const running = (this.running = new AbortController());
    this.element.ariaBusy = "true";
    try {
      await work(running.signal);
    } catch (error) {
      if (!running.signal.aborted) this.showError(error.message);
    } finally {
      if (this.running === running) this.element.ariaBusy = "false";
    }
  }
}
