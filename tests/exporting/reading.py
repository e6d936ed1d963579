"""Reading exports back, with other code than wrote them."""

import csv
import json

import pyarrow.parquet as pq


def parts(path):
    return sorted(path.glob("part-*")) if path.is_dir() else [path]


def json_rows(path):
    return [json.loads(line) for part in parts(path) for line in part.read_bytes().splitlines()]


def csv_rows(path):
    rows = []
    for part in parts(path):
        with part.open(encoding="utf-8", newline="") as file:
            rows += csv.DictReader(file)
    return rows


def parquet_rows(path):
    return pq.read_table(path).to_pylist()


def solution(path):
    """The rows in order, without their costs, which depend on what was in the cache."""
    rows = {".jsonl": json_rows, ".csv": csv_rows, ".parquet": parquet_rows}[path.suffix](path)
    return [{k: v for k, v in row.items() if k not in ("cost", "queries", "lists")} for row in rows]


async def all_answers(oracle):
    return [answer async for answers in oracle.export() for answer in answers]
