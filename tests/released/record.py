"""Record what the graphlocal on the path promises: `python -m tests.released.record COMMIT`.

Run it once for a release, uncompiled, so that every signature can be read.
"""

import asyncio
import json
import sys
from pathlib import Path

from tests.released import answers, exports, surface


def write(path, entries):
    """An entry a line."""
    if isinstance(entries, dict):
        lines = [f"{json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items()]
        path.with_suffix(".json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
    else:
        path.with_suffix(".txt").write_text("".join(f"{entry}\n" for entry in entries))


async def record(folder):
    (folder / "exports").mkdir(parents=True)
    write(folder / "python", surface.python_names())
    write(folder / "flags", surface.flags())
    write(folder / "fields", await asyncio.to_thread(surface.command_fields))
    write(folder / "routes", await surface.routes())
    write(folder / "answers", await answers.digests())
    for name in exports.EXPORTS:
        await exports.leave_half_finished(name, folder / "exports")


if __name__ == "__main__":
    asyncio.run(record(Path(__file__).parent / sys.argv[1]))
