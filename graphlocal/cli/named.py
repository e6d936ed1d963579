"""Commands whose first argument names an oracle, a quantity or a property, with its own flags."""

from collections.abc import Callable, Iterable
from itertools import pairwise
from typing import Any

import click

from graphlocal.cli.output import warn
from graphlocal.parameters import Parameter, Parameters

_METAVARS = {int: "N", float: "X"}


def flag_for(parameter: Parameter) -> click.Option:
    """A flag that keeps its text, so that `Parameters` does all the checking."""
    if parameter.kind is bool and not parameter.default:
        return click.Option(
            [parameter.flag, parameter.name], flag_value="true", default=None, help=parameter.help
        )
    default = "" if parameter.default is None else f"  [default: {parameter.default}]"
    return click.Option(
        [parameter.flag, parameter.name],
        metavar="|".join(parameter.choices) or _METAVARS.get(parameter.kind, "TEXT"),
        help=parameter.help + default,
    )


def flags_of(kind: type[Parameters]) -> Callable[[Any], Any]:
    """A decorator, above `click.command`, that adds a flag for each parameter of `kind`."""

    def add(command: click.Command) -> click.Command:
        command.params.extend(flag_for(parameter) for parameter in kind.parameters().values())
        return command

    return add


def take_flags(kind: type[Parameters], flags: dict[str, Any]) -> Any:
    """Remove the flags of `kind`, and build it from those that were given."""
    texts = {name: flags.pop(name, None) for name in kind.parameters()}
    taken = kind.from_text({name: text for name, text in texts.items() if text is not None})
    if advice := getattr(taken, "advice", None):
        warn(advice)
    return taken


class NamedCommand(click.Command):
    """Adds the flags of whichever of `names` is on the command line."""

    def __init__(
        self,
        *args: Any,
        names: Callable[[], Iterable[str]],
        lookup: Callable[[str], type[Parameters]],
        **kwargs: Any,
    ) -> None:
        super().__init__(*args, **kwargs)
        self._names = names
        self._lookup = lookup

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if args and not args[0].startswith("-"):
            ctx.meta["chosen"] = self._lookup(args[0])
        else:
            # The values of these flags may be spelled like a name.
            words = (b for a, b in pairwise(args) if a not in ("--method", "--partition"))
            if name := next((word for word in words if word in self._names()), None):
                ctx.meta["chosen"] = self._lookup(name)
        return super().parse_args(ctx, args)

    def get_params(self, ctx: click.Context) -> list[click.Parameter]:
        common = super().get_params(ctx)
        if "chosen" not in ctx.meta:
            return common
        if "chosen flags" not in ctx.meta:
            ctx.meta["chosen flags"] = list(map(flag_for, ctx.meta["chosen"].parameters().values()))
        own = {flag.name for flag in ctx.meta["chosen flags"]}  # `partition` has its own --width.
        return [*ctx.meta["chosen flags"], *(flag for flag in common if flag.name not in own)]

    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        if chosen := ctx.meta.get("chosen"):
            with formatter.section(chosen.name):
                formatter.write_text(chosen.description())
        else:
            with formatter.section("Choose from (put --help after one for its own flags)"):
                formatter.write_dl([(name, self._lookup(name).summary()) for name in self._names()])
        super().format_epilog(ctx, formatter)
