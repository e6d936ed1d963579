"""What a row of the benchmark is, and the graphs and sizes that rows share."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from benchmarks.inputs import Generated, by_edges, by_vertices, real_store
from benchmarks.processes import Parts

FAMILIES = ("road", "powerlaw")
REAL = (
    "NY.gr.bz2",
    "git_edges.csv",
    "email-Enron.txt.gz",
    "luxembourg.mtx",
    "delaunay_n15.graph",
    "as-22july06.graph",
)
COMPILED = (("independent-set", "road"), ("matching", "road"), ("independent-set", "powerlaw"))
WATCHED = {"NY": "NY.gr.bz2", "Enron": "email-Enron.txt.gz"}
SMALL = {"Enron": "email-Enron.txt.gz", "ca-GrQc": "ca-GrQc.mtx", "power": "power.graph"}
FAR_AWAY = ("matching", "independent-set", "max-matching", "min-vertex-cover")
WORKERS_EPSILONS = (0.004, 0.0015)
GRID_COMMANDS = ("estimate min-vertex-cover", "test planar")


@dataclass(frozen=True)
class Scale:
    """The sizes, which a quick run shrinks."""

    quick: bool

    def edges(self, family: str, power: int) -> Generated:
        return by_edges(family, max(3, power - 2) if self.quick else power)

    def vertices(self, family: str, power: int, kind: str = "") -> Generated:
        return by_vertices(family, power - 2 if self.quick else power, kind)

    def power_law(self) -> Generated:
        vertices = 20_000 if self.quick else 2_000_000
        return Generated(f"powerlaw-{vertices}-degree16", "powerlaw", vertices, degree=16)

    def with_hubs(self) -> dict[str, Path]:
        crawl = "as-22july06.graph" if self.quick else "cnr-2000.txt.xz"
        return {"PL": self.power_law().store(), "cnr-2000": real_store(crawl)}

    def count(self, full: int) -> int:
        return max(1, full // 10) if self.quick else full

    def sweep(self) -> list[tuple[str, int]]:
        powers = range(3, 6 if self.quick else 8)
        return [(family, power) for power in reversed(powers) for family in FAMILIES]

    def real(self) -> tuple[str, ...]:
        return REAL[-1:] if self.quick else REAL


@dataclass(frozen=True)
class Row:
    measure: Callable[[Scale], Parts]
    prepare: Callable[[Scale], object]
    """Makes the inputs, which the time-out does not cover."""
    timeout_minutes: float


ROWS: dict[str, Row] = {}


def row(timeout_minutes: float, prepare: Callable[[Scale], object] = lambda scale: None):
    def register(measure: Callable[[Scale], Parts]) -> Callable[[Scale], Parts]:
        ROWS[measure.__name__.replace("_", "-")] = Row(measure, prepare, timeout_minutes)
        return measure

    return register
