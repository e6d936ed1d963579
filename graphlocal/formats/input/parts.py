"""The files that make up one graph: a file, the parts in a folder, or those that a glob matches."""

import glob
import os
import re
from pathlib import Path

from graphlocal.errors import DataError, UsageError

NOT_A_GRAPH = re.compile(
    r"(^|/)(__MACOSX/|\.[^/.][^/]*$|(meta|ent)\.[^/]*$|(readme|licen[cs]e|copying|citing)[^/]*$)"
    r"|\.(md|pdf|html?|bib|png|jpe?g)$|_(coord|nodename|b|x)\.mtx$|_nodename\.txt$",
    re.IGNORECASE,
)
_NUMBERING = re.compile(r"[0-9a-f]{8,}(?:-[0-9a-f]{4,})*|[0-9]+|(?<=^x)[a-z]{2}$")
_ONE_OF = re.compile(r"(.*?)([0-9]{1,9})-of-([0-9]{1,9})(.*)")


def is_glob(path: str | os.PathLike[str]) -> bool:
    return bool(re.search(r"[*?[]", os.fspath(path))) and not os.path.lexists(path)


def find_parts(path: str | os.PathLike[str]) -> list[str]:
    """In the order of their names. Anything but a folder or a glob is its own one part."""
    path = os.fspath(path)
    if os.path.isdir(path):  # noqa: PTH112 - to pathlib, the empty name is a folder
        parts = _in_folder(Path(path))
        _check_alike(path, parts)
        _check_none_missing(path, parts)
    elif is_glob(path):
        matches = map(Path, sorted(glob.glob(path, recursive=True)))  # noqa: PTH207
        parts = [match for match in matches if match.is_file() and not match.name.startswith("_")]
    else:
        return [path]
    if not parts:
        raise UsageError(f"{path}: no graph file {'matches' if is_glob(path) else 'in the folder'}")
    return list(map(str, parts))


def _in_folder(folder: Path) -> list[Path]:
    """Spark, Hive and `export` start every other name with an underscore or a point."""
    try:
        entries = sorted(folder.iterdir())
    except OSError as error:
        raise UsageError(f"cannot open {folder}: {error.strerror}") from None
    names = {entry.name for entry in entries}
    if names & {"_journal", "_temporary"} and "_SUCCESS" not in names:
        raise DataError(f"{folder}: the job that writes this folder has not finished")
    parts = []
    for entry in entries:
        if entry.name.startswith(("_", ".")) or NOT_A_GRAPH.search(entry.name):
            continue
        if not entry.is_dir():
            parts.append(entry)
        elif "=" in entry.name and not entry.is_symlink():
            parts += _in_folder(entry)
        else:
            raise _not_parts(str(folder), f"the folder {entry.name!r}")
    return parts


def _check_alike(folder: str, parts: list[Path]) -> None:
    """A table of vertices or of labels beside the edges must not be read as more edges."""
    families = {_NUMBERING.sub("0", part.name): part.name for part in parts}
    if len(families) > 1:
        raise _not_parts(folder, " and ".join(map(repr, list(families.values())[:2])))


def _not_parts(folder: str, content: str) -> UsageError:
    return UsageError(
        f"{folder}: the folder holds {content}, and not only numbered parts of one graph; "
        f"name one file, or several with a glob such as '{Path(folder, '*.csv')}'"
    )


def _check_none_missing(folder: str, parts: list[Path]) -> None:
    totals = {int(found[3]) for part in parts if (found := _ONE_OF.fullmatch(part.name))}
    if totals and totals != {len(parts)} and len({part.parent for part in parts}) == 1:
        raise DataError(
            f"{folder}: the folder holds {len(parts):,} parts, whose names say that there are "
            f"{max(totals):,}; to read just these, name them with a glob"
        )
