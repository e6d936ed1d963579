"""From a graph file to the builder."""

import os
from dataclasses import replace

from graphlocal.formats import ReadOptions
from graphlocal.formats.files import GraphFile
from graphlocal.importing.background import BackgroundWork
from graphlocal.importing.builder import StoreBuilder
from graphlocal.importing.report import ImportReport


def store_file(
    path: str | os.PathLike[str],
    builder: StoreBuilder,
    options: ReadOptions,
    background: BackgroundWork,
) -> ImportReport:
    file = GraphFile(path, options, background.report, builder.notes)
    report = builder.build(file.batches(), background.report)
    return replace(report, format=file.format)
