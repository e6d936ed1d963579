"""The items of `ask`, from its arguments and from standard input."""

from collections.abc import AsyncIterator, Sequence

from graphlocal.errors import UsageError
from graphlocal.lines import arriving_lines, standard_input

Item = str | tuple[str, str]


async def read_items(arguments: Sequence[str], edges: bool) -> AsyncIterator[Item]:
    """On standard input a line is one name, or two with a tab, comma or blanks between."""
    if list(arguments) != ["-"]:
        if edges and len(arguments) % 2:
            raise UsageError("an edge or a pair is two names in a row, and one name is left over")
        for index in range(0, len(arguments), 2 if edges else 1):
            yield (arguments[index], arguments[index + 1]) if edges else arguments[index]
        return
    async for lines in arriving_lines(standard_input(), "standard input"):
        for name in filter(None, map(str.strip, lines)):
            yield _edge(name) if edges else name


def _edge(line: str) -> tuple[str, str]:
    for separator in ("\t", None, ","):
        ends = [end.strip() for end in line.split(separator)]
        if len(ends) == 2 and not (separator is None and ends[0].endswith(",")):
            return ends[0], ends[1]
    raise UsageError(
        f"an edge or a pair is two names on a line, not {line!r}; a tab may separate them"
    )
