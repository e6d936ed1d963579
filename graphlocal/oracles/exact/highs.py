"""A covering problem as an integer program, solved by HiGHS off the event loop."""

import asyncio
import math
import os
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from itertools import accumulate
from typing import Any, Final

from graphlocal.engine.view import GraphView
from graphlocal.machine import usable_cores

_TOLERANCE: Final = 1e-4
_HIGHEST_COST: Final = 10_000.0
_WEIGHTED_GAP: Final = 0.001
_SEARCHES: Final = (
    "mip_allow_restart",
    "mip_heuristic_run_feasibility_jump",
    "mip_heuristic_run_rins",
    "mip_heuristic_run_rens",
    "mip_heuristic_run_root_reduced_cost",
)
_STEPS_PER_CALL: Final = 200_000
_STEPS_PER_ENTRY: Final = 1000
_STEPS_PER_ITERATION: Final = 2000
# Asking whether to stop takes the interpreter's lock, which would slow a short solve down.
_FEWEST_ENTRIES_TO_INTERRUPT: Final = 2000


async def solve_with_highs(
    graph: GraphView, rows: list[list[int]], node_limit: int
) -> tuple[set[int], int]:
    """The fewest candidates found that meet every row, and a lower bound on that number."""
    chosen, bound = await _run(graph, _Program(rows, None, node_limit))
    return chosen, math.ceil(max(0.0, bound - _TOLERANCE))


async def solve_weighted(
    graph: GraphView, rows: list[list[int]], costs: list[float], node_limit: int
) -> tuple[set[int], float]:
    """The same where candidate i costs ``costs[i]``."""
    # The solver's tolerances are absolute.
    scale = max(costs) / _HIGHEST_COST or 1.0
    chosen, bound = await _run(graph, _Program(rows, [c / scale for c in costs], node_limit))
    return chosen, max(0.0, bound - _TOLERANCE) * scale


async def _run(graph: GraphView, program: "_Program") -> tuple[set[int], float]:
    # The node limit bounds this work. Charged to one answer's budget, it could be thrown away
    # and done again for each member of the part.
    entries = program.entries
    branching = 2 * entries * entries if program.node_limit > 1 else 0
    graph.note_effort(_STEPS_PER_CALL + _STEPS_PER_ENTRY * entries + branching)
    await graph.work(1)
    running = asyncio.get_running_loop().run_in_executor(_threads(os.getpid()), program.solve)
    running.add_done_callback(program.abandon)
    result = await running
    graph.note_effort(_STEPS_PER_ITERATION * program.iterations)
    return result


@cache
def _threads(process: int) -> ThreadPoolExecutor:
    """Not the loop's own, which a queue of parts would clog. Threads do not survive a fork."""
    return ThreadPoolExecutor(usable_cores(), "graphlocal-highs")


class _Program:
    def __init__(self, rows: list[list[int]], costs: list[float] | None, node_limit: int) -> None:
        self._costs = costs
        self.entries = sum([len(row) for row in rows])
        self.iterations = 0
        self._rows = rows
        self._candidates = sorted({candidate for row in rows for candidate in row})
        self.node_limit = node_limit
        self._abandoned = False

    def solve(self) -> tuple[set[int], float]:
        import highspy

        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("threads", 1)
        highs.setOptionValue("mip_rel_gap", 0.0 if self._costs is None else _WEIGHTED_GAP)
        highs.setOptionValue("mip_max_nodes", self.node_limit)
        if self._costs is not None and self.node_limit == 1:  # Its bound is what matters.
            highs.setOptionValue("mip_heuristic_effort", 0.0)
            for option in _SEARCHES:
                highs.setOptionValue(option, False)
        highs.passModel(self._model(highspy))
        if self.entries >= _FEWEST_ENTRIES_TO_INTERRUPT:
            highs.cbMipInterrupt.subscribe(self._stop_if_abandoned)
        if highs.run() == highspy.HighsStatus.kError:
            raise RuntimeError(f"HiGHS failed: {highs.modelStatusToString(highs.getModelStatus())}")
        info = highs.getInfo()
        self.iterations = max(0, info.simplex_iteration_count)
        return self._cover_from(highs.getSolution().col_value), float(info.mip_dual_bound)

    def abandon(self, future: object) -> None:
        self._abandoned = True

    def _stop_if_abandoned(self, event: Any) -> None:
        if self._abandoned:
            event.interrupt()

    def _model(self, highspy: Any) -> Any:
        columns = {candidate: column for column, candidate in enumerate(self._candidates)}
        model = highspy.HighsLp()
        model.num_col_ = len(columns)
        model.num_row_ = len(self._rows)
        costs = self._costs
        model.col_cost_ = [1.0 if costs is None else costs[c] for c in self._candidates]
        model.col_lower_ = [0.0] * len(columns)
        model.col_upper_ = [1.0] * len(columns)
        model.integrality_ = [highspy.HighsVarType.kInteger] * len(columns)
        model.row_lower_ = [1.0] * len(self._rows)
        model.row_upper_ = [math.inf] * len(self._rows)
        model.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
        model.a_matrix_.start_ = [0, *accumulate([len(row) for row in self._rows])]
        model.a_matrix_.index_ = [columns[candidate] for row in self._rows for candidate in row]
        model.a_matrix_.value_ = [1.0] * self.entries
        return model

    def _cover_from(self, values: list[float]) -> set[int]:
        """Valid whatever the values, since at its limit HiGHS may have no solution yet."""
        chosen = {self._candidates[column] for column, x in enumerate(values) if x > 0.5}
        for row in self._rows:
            if chosen.isdisjoint(row):
                chosen.add(row[-1])
        return chosen
