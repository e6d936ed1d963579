"""The most that requests may take."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

from graphlocal.errors import UsageError
from graphlocal.parameters import Parameter, Parameters, parameter

# A parameter may hold others, as in partition="contraction rounds=5".
_NESTED = re.compile(r"([\w-]+)=([^\s,]+)")


@dataclass(frozen=True)
class Caps(Parameters):
    """The server's limits. A request may ask for less, and is refused if it asks for more."""

    name: ClassVar[str] = "serve"
    max_budget: int = parameter(
        100_000, "The most lists that one answer or sample may read.", minimum=1
    )
    max_seconds: float = parameter(60.0, "The longest that a request may run.", minimum=0.001)
    max_body_mb: float = parameter(16.0, "The largest request body, in megabytes.", minimum=0)
    max_samples: int = parameter(2_000_000, "The most samples of an estimate or test.", minimum=1)
    min_epsilon: float = parameter(0.0001, "The smallest epsilon.", minimum=0, maximum=1)
    max_parameter: int = parameter(
        10_000, "The largest value of any other whole-number parameter.", minimum=1
    )
    max_oracles: int = parameter(64, "How many oracle configurations to keep.", minimum=1)
    max_requests: int = parameter(1024, "The most requests at once; others get 503.", minimum=1)
    max_jobs: int = parameter(
        16, "The most estimates, tests, traces and POSTs at once; others get 429.", minimum=1
    )
    max_followers: int = parameter(64, "The most open streams of flips; others get 429.", minimum=0)

    def most(self, field: Parameter) -> int | None:
        """The cap on a parameter, if it has one."""
        if field.name in ("budget", "max_samples", "samples"):
            return self.max_budget if field.name == "budget" else self.max_samples
        if field.kind is not int or field.name in ("since", "max_queries"):
            return None
        return max(self.max_parameter, field.default or 0)

    def default(self, field: Parameter) -> Any:
        """The parameter's own default, brought within the caps."""
        if field.default is None:
            return None
        if field.name == "epsilon":
            return max(field.default, self.min_epsilon)
        most = self.most(field)
        return field.default if most is None else min(field.default, most)

    def check(self, fields: Mapping[str, Parameter], values: Mapping[str, Any]) -> None:
        """Refuse a value beyond its cap. One of the wrong type is left to `Parameters`."""
        for name, value in values.items():
            for label, number, most in self._numbers(fields[name], value):
                if label in ("epsilon", "width") and 0 < number < self.min_epsilon:
                    raise UsageError(f"this server takes no {label} below {self.min_epsilon:g}")
                if most is not None and number > most:
                    raise UsageError(f"this server takes no {label} above {most:,}")

    def _numbers(self, field: Parameter, value: Any) -> Iterator[tuple[str, float, int | None]]:
        if isinstance(value, int | float):
            yield field.name, value, self.most(field)
        elif isinstance(value, str):
            for name, text in _NESTED.findall(value):
                try:
                    yield name, float(text), self.max_parameter
                except ValueError:
                    continue
