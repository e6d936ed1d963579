"""What lets FastAPI and Pydantic send a result that is no dataclass, without importing either."""

from operator import methodcaller
from typing import Any


class JsonResult:
    """A route may return one as it is, with or without naming its class in the annotation."""

    __slots__ = ()

    def to_json(self) -> dict[str, object]:
        raise NotImplementedError

    @property
    def __dict__(self) -> dict[str, object]:  # type: ignore[override]
        """FastAPI sends the `vars` of an object that it does not know."""
        return self.to_json()

    @classmethod
    def __get_pydantic_core_schema__(cls, source: object, handler: object) -> dict[str, Any]:
        serialization = {"type": "function-plain", "function": methodcaller("to_json")}
        return {"type": "is-instance", "cls": cls, "serialization": serialization}

    @classmethod
    def __get_pydantic_json_schema__(cls, schema: object, handler: object) -> dict[str, Any]:
        return {"type": "object", "title": cls.__name__}
