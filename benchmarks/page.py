"""The benchmark page: the text of page.md, filled in from whatever has been measured."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path
from string import Template

from benchmarks.figures import TABLES, Figure
from benchmarks.processes import Figures
from benchmarks.registry import FAMILIES
from benchmarks.units import amount

Results = dict[str, Figures]
_PEERS = {"networkit": "NetworKit", "igraph": "igraph", "networkx": "NetworkX"}
_NOT_RUN = "Not run."


def write(results: Results, folder: Path) -> Path:
    from benchmarks import chart

    sweep = {family: _sweep(results, family) for family in FAMILIES}
    graphs = {
        f"{family}, 10^{power}": figures
        for family in FAMILIES
        for power, figures in sweep[family].items()
    }
    if graphs:
        chart.draw(sweep, folder / "benchmarks.svg")
    if curve := _parts(results, "width").get("grid"):
        chart.draw_widths(curve, folder / "widths.svg")
    with_hubs, compared = _parts(results, "hub-races"), _parts(results, "backends").get("NY", {})
    if compared:
        chart.draw_backends(compared, folder / "backends.svg")
    text = Template(Path(__file__).with_suffix(".md").read_text()).substitute(
        {name: _figures(results, figures) for name, figures in TABLES.items()},
        chart="![Time against graph size](benchmarks.svg)" if graphs else _NOT_RUN,
        width_chart="![Width against cost](widths.svg)" if curve else _NOT_RUN,
        sizes=_times(graphs),
        real=_times(
            {f"`{name}`": figures for name, figures in _parts(results, "real").items()} | with_hubs
        ),
        backends=_backends(compared),
        memory=_memory(
            {name: each for name, each in graphs.items() if each["edges"] > 5e5} | with_hubs
        ),
        hub_estimates=_hub_estimates(_parts(results, "hub-estimates")),
        crossover=_crossover(sweep),
        machines=_machines(results),
    )
    (folder / "benchmarks.md").write_text(text)
    return folder / "benchmarks.md"


def summary(results: Results, row: str) -> str:
    """One row's figures, for a terminal."""
    own = (figure for table in TABLES.values() for figure in table if figure.row == row)
    return "".join(f"  {f.work}: {_measured(results, f).replace('**', '')}\n" for f in own)


def _parts(results: Results, row: str) -> dict[str, Figures]:
    return results.get(row, {}).get("parts", {})


def _sweep(results: Results, family: str) -> dict[int, Figures]:
    """The races on one family, by the power of ten of their edges."""
    sizes = _parts(results, "sizes")
    races = {power: sizes.get(f"{family} {power}") for power in range(8)}
    races[8] = _parts(results, "headline").get(family)
    if races[8] and (imports := _parts(results, "import-growth").get(family)):
        races[8] = races[8] | {"import_seconds": imports["large"]["seconds"]}
    return {power: figures for power, figures in races.items() if figures}


def _measured(results: Results, figure: Figure) -> str:
    if figures := _parts(results, figure.row).get(figure.part):
        return figure.in_words(figures)
    problem = results.get(figure.row, {}).get("problem")
    return f"not measured: {problem}" if problem else "not run"


def _figures(results: Results, figures: list[Figure]) -> str:
    lines = ([each.work, _measured(results, each), f"`{each.row}`"] for each in figures)
    return _table(["work", "measured", "row"], lines)


def _backends(runs: dict[str, Figures]) -> str:
    lines = (
        [
            *(name, amount(run["open_seconds"], "s"), f"{run['answers_per_second']:,.0f}"),
            *(amount(run["latency_ms"][share] / 1000, "s") for share in ("p50", "p99")),
            *(amount(run["queries_per_answer"]), f"{run['cost']['round_trips']:,}"),
        ]
        for name, run in runs.items()
    )
    header = ["backend", "opening", "answers a second, in a batch", "one alone: median", "p99"]
    table = _table([*header, "queries for each", "round trips for the batch"], lines)
    return table + "\n\n![The backends compared](backends.svg)" * bool(runs)


def _times(graphs: dict[str, Figures]) -> str:
    columns = ("graphlocal", "graphlocal cold", "networkit", "networkit cold", "igraph", "networkx")
    lines = (
        [
            name,
            *(amount(each[c]["seconds"], "s") if c in each else "" for c in columns),
            amount(each["import_seconds"], "s") if "import_seconds" in each else "not run",
            str(len(each["networkit"]["runs"])),
        ]
        for name, each in graphs.items()
    )
    header = ["graphlocal", "cold", "NetworKit", "cold", "igraph (load only)", "NetworkX"]
    return _table(["graph", *header, "one-off import", "warm rounds"], lines)


def _hub_estimates(graphs: dict[str, Figures]) -> str:
    lines = (
        [
            *(graph, f"`{name}`", amount(each["seconds"], "s")),
            f"**{amount(figures['networkit']['seconds'] / each['seconds'])}**",
            *(f"{each['share']:.2f}", f"{each['low']:,.0f} to {each['high']:,.0f}"),
        ]
        for graph, figures in graphs.items()
        for name, each in figures.items()
        if name != "networkit"
    )
    return _table(["graph", "estimate", "time", "NetworKit's / this", "read", "interval"], lines)


def _memory(graphs: dict[str, Figures]) -> str:
    cells = [
        ("graphlocal", "private_mb"),
        ("graphlocal", "mapped_mb"),
        ("graphlocal cold", "mapped_mb"),
        *((peer, "private_mb") for peer in _PEERS),
    ]
    lines = (
        [name, *(amount(each[who][what], "MB") if who in each else "" for who, what in cells)]
        for name, each in graphs.items()
    )
    header = ["graph", "graphlocal, private", "mapped, warm", "mapped, cold", *_PEERS.values()]
    return _table(header, lines)


def _crossover(sweep: dict[str, dict[int, Figures]]) -> str:
    def last_win(races: dict[int, Figures], peer: str, clock: str) -> str:
        tried = [power for power, each in races.items() if peer in each]
        wins = [p for p in tried if races[p][peer][clock] < races[p]["graphlocal"][clock]]
        if not tried:
            return "not run"
        return f"up to 10^{max(wins)} edges" if wins else f"never, from 10^{min(tried)} edges"

    clocks = {"seconds": "a new process", "work_seconds": "a running process"}
    lines = (
        [family, setting, *(last_win(races, peer, clock) for peer in _PEERS)]
        for family, races in sweep.items()
        for clock, setting in clocks.items()
        if races
    )
    return _table(["graph", "in", "NetworKit wins", "igraph (load only)", "NetworkX"], lines)


def _machines(results: Results) -> str:
    rows = defaultdict(list)
    for row, result in results.items():
        if result.get("parts"):
            note = f" ({result['problem']})" if result["problem"] else ""
            rows[f"{result['date']}: {result['machine']}"].append(f"`{row}`{note}")
    lines = (f"- {machine}. Rows: {', '.join(names)}." for machine, names in rows.items())
    return "\n".join(lines) or "No row has been run."


def _table(header: Sequence[str], lines: Iterable[Sequence[str]]) -> str:
    body = [f"| {' | '.join(line)} |" for line in lines]
    head = [f"| {' | '.join(header)} |", "|---" * len(header) + "|"]
    return "\n".join(head + body) if body else _NOT_RUN
