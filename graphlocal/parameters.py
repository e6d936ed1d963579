"""Frozen dataclasses of parameters, which drive the Python API, the flags and the routes."""

import dataclasses
import importlib
import inspect
import math
import numbers
import types
import typing
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache
from typing import Any, ClassVar, Generic, Literal, Self, TypeVar

from graphlocal.errors import UsageError

T = TypeVar("T")
_TRUTH = {"true": True, "1": True, "false": False, "0": False}


@dataclasses.dataclass(frozen=True)
class Parameter:
    """One field of a `Parameters` class, as the command line and the docs need it."""

    name: str
    default: Any
    kind: Any
    choices: tuple[str, ...]
    optional: bool
    help: str = ""
    minimum: float | None = None
    maximum: float | None = None
    convert: Callable[[Any], Any] | None = None
    """Checks a value of any other type than bool, int, float or text, and gives its final form."""
    names_file: bool = False
    """Text may be taken for a path, so a request over the network must not pass it on as is."""

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")

    def checked(self, value: Any) -> Any:
        """The value in its canonical type, or a `UsageError` that says what is allowed."""
        if value is None and self.optional:
            return None
        if self.convert is not None:
            return self.convert(value)
        if self.choices and value not in self.choices:
            refusal = self._refusal(f"one of {', '.join(self.choices)}", value)
            raise UsageError(f"{refusal}{did_you_mean(str(value), self.choices)}")
        if self.kind is bool and not isinstance(value, bool):
            raise self._refusal("true or false", value)
        return self._checked_number(value) if self.kind in (int, float) else value

    def parsed(self, text: str) -> Any:
        """The value that `text` spells, still unchecked."""
        try:
            if self.kind is bool:
                return _TRUTH[text.lower()]
            return self.kind(text) if self.kind in (int, float) else text
        except (KeyError, ValueError):
            return text

    def _checked_number(self, value: Any) -> Any:
        family = numbers.Integral if self.kind is int else numbers.Real
        if isinstance(value, bool) or not isinstance(value, family):
            raise self._refusal("a whole number" if self.kind is int else "a number", value)
        number: Any = value
        if self.kind is int and abs(number) > 2**53:
            raise self._refusal("below 2^53 in size", value)
        if not -math.inf < number < math.inf or abs(number) > 1.79e308:
            raise self._refusal("finite", value)
        if self.minimum is not None and number < self.minimum:
            raise self._refusal(f"at least {self.minimum}", value)
        if self.maximum is not None and number > self.maximum:
            raise self._refusal(f"at most {self.maximum}", value)
        return self.kind(number)

    def _refusal(self, allowed: str, value: Any) -> UsageError:
        return UsageError(f"{self.name} must be {allowed}, not {value!r}")


def parameter(
    default: T,
    help: str,
    *,
    minimum: float | None = None,
    maximum: float | None = None,
    convert: Callable[[Any], Any] | None = None,
    names_file: bool = False,
) -> T:
    """Declare a field of a `Parameters` dataclass, with its help text and its limits."""
    details = {
        "help": help,
        "minimum": minimum,
        "maximum": maximum,
        "convert": convert,
        "names_file": names_file,
    }
    return dataclasses.field(default=default, metadata={"parameter": details})


@dataclasses.dataclass(frozen=True)
class Parameters:
    """Base of the frozen dataclasses that name and configure an oracle, quantity or property."""

    name: ClassVar[str]

    def __post_init__(self) -> None:
        for field in self.parameters().values():
            object.__setattr__(self, field.name, field.checked(getattr(self, field.name)))

    def only_for(self, methods: str | tuple[str, ...], *names: str) -> None:
        """Refuse the named parameters if they are set, and `method` is none of `methods`."""
        users = (methods,) if isinstance(methods, str) else methods
        method = vars(self)["method"]
        for name in names:
            if method not in users and getattr(self, name) != self.parameters()[name].default:
                raise UsageError(f"{name} is for the method {' or '.join(users)}, not {method}")

    @classmethod
    def parameters(cls) -> Mapping[str, Parameter]:
        return _parameters_of(typing.cast(Any, cls))

    @classmethod
    def summary(cls) -> str:
        """The first line of the docstring."""
        return cls.description().splitlines()[0]

    @classmethod
    def description(cls) -> str:
        """The docstring without its Python examples."""
        paragraphs = inspect.cleandoc(cls.__doc__ or cls.name).split("\n\n")
        return "\n\n".join(text for text in paragraphs if not text.startswith(">>>"))

    @classmethod
    def from_values(cls, values: Mapping[str, Any], also: Iterable[str] = ()) -> Self:
        """`also` are the caller's other keywords, which a mistyped name may have meant."""
        known = cls.parameters()
        for name in values:
            if name not in known:
                takes = ", ".join(known) or "none"
                hint = did_you_mean(name, [*known, *also])
                raise UsageError(f"{cls.name} has no parameter {name!r}; it takes {takes}{hint}")
        return cls(**values)

    @classmethod
    def from_text(cls, texts: Mapping[str, str]) -> Self:
        """Build from flags or a query string, where dashes may stand for underscores."""
        known = cls.parameters()
        named = {name.replace("-", "_"): text for name, text in texts.items()}
        return cls.from_values(
            {name: known[name].parsed(t) if name in known else t for name, t in named.items()}
        )


@cache
def _parameters_of(cls: Any) -> Mapping[str, Parameter]:
    hints = typing.get_type_hints(cls)
    return {field.name: _describe(field, hints[field.name]) for field in dataclasses.fields(cls)}


def _describe(field: dataclasses.Field[Any], hint: Any) -> Parameter:
    is_union = typing.get_origin(hint) in (typing.Union, types.UnionType)
    options = typing.get_args(hint) if is_union else (hint,)
    kinds = [option for option in options if option is not type(None)]
    choices = typing.get_args(kinds[0]) if typing.get_origin(kinds[0]) is Literal else ()
    return Parameter(
        name=field.name,
        default=None if field.default is dataclasses.MISSING else field.default,
        kind=str if choices else kinds[0] if len(kinds) == 1 else object,
        choices=choices,
        optional=len(kinds) < len(options),
        **field.metadata.get("parameter", {}),
    )


P = TypeVar("P", bound=Parameters)
ClassT = TypeVar("ClassT", bound=type[Parameters])


class Registry(Generic[P]):
    """The classes of one kind, by name."""

    def __init__(self, kind: str, base: type[Parameters]) -> None:
        self.kind = kind
        self._base = base
        self._classes: dict[str, Any] = {}
        self._modules: dict[str, str] = {}
        self.replaceable: set[str] = set()
        """Built-in names that a user's class may take, as it could before they were built in."""

    def announce(self, package: str, modules: Mapping[str, str]) -> None:
        """Say which module registers each name. Importing them all would double start-up time."""
        self._modules |= {name: f"{package}.{module}" for name, module in modules.items()}

    def register(self, cls: ClassT) -> ClassT:
        """A class decorator that makes the class known by its `name`."""
        if cls.name in self.replaceable:
            is_built_in = cls.__module__ == self._modules[cls.name]
            if not (is_built_in and cls.name in self._classes):
                self._classes[cls.name] = cls
            return cls
        taken = self._classes.get(cls.name, cls)
        # The same class may come again, as when a notebook cell is run twice.
        home = self._modules.get(cls.name, taken.__module__)
        if (home, taken.__qualname__) != (cls.__module__, cls.__qualname__):
            raise UsageError(f"the {self.kind} name {cls.name!r} is taken")
        self._classes[cls.name] = cls
        return cls

    def __iter__(self) -> Iterator[str]:
        return iter(sorted(self._classes.keys() | self._modules.keys()))

    def __contains__(self, name: object) -> bool:
        return name in self._classes or name in self._modules

    def __getitem__(self, name: str) -> type[P]:
        if name not in self._classes and name in self._modules:
            importlib.import_module(self._modules[name])
        if name not in self._classes:
            raise unknown_name(self.kind, name, list(self))
        found: type[P] = self._classes[name]
        return found

    def resolve(self, choice: P | str, values: Mapping[str, Any], also: Iterable[str] = ()) -> P:
        """What a caller means by an instance, or by a name and keyword arguments."""
        if isinstance(choice, str):
            return self[choice].from_values(values, also)
        if not issubclass(type(choice), self._base):
            raise UsageError(f"{choice!r} is no {self.kind}: give the name or an instance of one")
        if values:
            raise UsageError(f"give {', '.join(values)} to {type(choice).__name__}(...) itself")
        return choice


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A sentence to end a message with, or nothing if no known word is close."""
    import difflib

    close = difflib.get_close_matches(word.lower(), list(known), n=1)
    return f". Did you mean {close[0]}?" if close else ""


def unknown_name(kind: str, name: str, known: list[str]) -> UsageError:
    import difflib

    close = difflib.get_close_matches(name, known, n=1)
    hint = f"Did you mean {close[0]}? " if close else ""
    return UsageError(f"there is no {kind} {name!r}. {hint}Choose from: {', '.join(known)}")
