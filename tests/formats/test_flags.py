from dataclasses import fields

import click
import pytest

from graphlocal.cli.read_flags import read_flags, take_read_options
from graphlocal.errors import UsageError
from graphlocal.formats import ReadOptions


def parse(line, *own_options):
    command = read_flags(click.Command("read", params=list(own_options)))
    flags = command.make_context("read", line.split()).params
    return take_read_options(flags), flags


def test_no_flags_give_the_defaults():
    assert parse("") == (ReadOptions(), {})


def test_each_option_has_a_flag():
    options, _ = parse(
        "--format csv --columns from,3 --weight 4 --encoding cp1251 --no-header --delimiter tab "
        "--vertices v.txt --bipartite --decimal , --member g.csv"
    )
    values = [getattr(options, field.name) for field in fields(options)[:10]]
    assert values == ["csv", ("from", 3), 4, "cp1251", False, "\t", "v.txt", True, ",", "g.csv"]
    line = "--kinds a,b --two-sided --relation r --comment none --quote ' --null NA "
    options, _ = parse(line + "--skip-incomplete --numeric-names --name-attribute name")
    values = [getattr(options, field.name) for field in fields(options)[10:]]
    assert values == [("a", "b"), True, False, "r", "none", "'", "NA", True, True, "name"]
    assert parse("--no-weight")[0].weight is False


def test_a_commands_own_format_flag_is_left_alone():
    options, rest = parse("--format csv --input-format metis", click.Option(["--format"]))
    assert (options.format, rest) == ("metis", {"format": "csv"})


@pytest.mark.parametrize("line", ["--columns 1", "--columns 0,1", "--weight w --no-weight"])
def test_mistakes(line):
    with pytest.raises(UsageError):
        parse(line)
