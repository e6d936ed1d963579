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
_STEPS_PER_CALL: Final = 200_000
_STEPS_PER_ENTRY: Final = 1000
_STEPS_PER_ITERATION: Final = 2000
# Asking whether to stop takes the interpreter's lock, which would slow a short solve down.
_FEWEST_ENTRIES_TO_INTERRUPT: Final = 2000


async def solve_with_highs(
    graph: GraphView, rows: list[list[int]], node_limit: int
) -> tuple[set[int], int]:
    """The fewest candidates found that meet every row, and a lower bound on that number."""
    program = _Program(rows, node_limit)
    # The node limit bounds this work. Charged to one answer's budget, it could be thrown away
    # and done again for each member of the part.
    entries = program.entries
    graph.note_effort(_STEPS_PER_CALL + _STEPS_PER_ENTRY * entries + 2 * entries * entries)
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
    def __init__(self, rows: list[list[int]], node_limit: int) -> None:
        self.entries = sum([len(row) for row in rows])
        self.iterations = 0
        self._rows = rows
        self._candidates = sorted({candidate for row in rows for candidate in row})
        self._node_limit = node_limit
        self._abandoned = False

    def solve(self) -> tuple[set[int], int]:
        import highspy

        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("threads", 1)
        highs.setOptionValue("mip_rel_gap", 0.0)
        highs.setOptionValue("mip_max_nodes", self._node_limit)
        highs.passModel(self._model(highspy))
        if self.entries >= _FEWEST_ENTRIES_TO_INTERRUPT:
            highs.cbMipInterrupt.subscribe(self._stop_if_abandoned)
        if highs.run() == highspy.HighsStatus.kError:
            raise RuntimeError(f"HiGHS failed: {highs.modelStatusToString(highs.getModelStatus())}")
        info = highs.getInfo()
        self.iterations = max(0, info.simplex_iteration_count)
        bound = math.ceil(max(0.0, info.mip_dual_bound - _TOLERANCE))
        return self._cover_from(highs.getSolution().col_value), bound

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
        model.col_cost_ = [1.0] * len(columns)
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
