"""What all tables of a scenario share: they are frozen, and say plainly what is wrong."""

from difflib import get_close_matches
from typing import Any

from pydantic import BaseModel, ConfigDict, ValidationError

from lochughes.errors import InputError
from lochughes.scenario.values import brief


class BadKey(InputError):
    """What is wrong with one key. Each enclosing table puts its own name in front."""

    def __init__(self, key: str, problem: str) -> None:
        super().__init__(key, problem)
        self.key, self.problem = key, problem

    def __str__(self) -> str:
        return f"{self.key}: {self.problem}" if self.key else self.problem


class Table(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    def __init__(self, /, **keys: Any) -> None:
        fields = type(self).model_fields
        given = {k: v for k, v in keys.items() if v is not None or k not in fields}
        try:
            super().__init__(**given)
        except ValidationError as error:
            raise _explain(type(self), error) from None

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and vars(other) == vars(self)

    def __hash__(self) -> int:
        return hash(repr(self))

    def _one_of(self, *keys: str, required: bool = True) -> None:
        given = [key for key in keys if getattr(self, key) is not None]
        if len(given) > 1:
            raise BadKey("", f"{given[0]} and {given[1]} exclude each other. Keep one of them.")
        if required and not given:
            raise BadKey("", f"needs {' or '.join(keys)}. Add one of them.")

    def _changed(self, *keys: str) -> list[str]:
        fields = type(self).model_fields
        return [key for key in keys if getattr(self, key) != fields[key].default]


def _explain(table: type[Table], error: ValidationError) -> BadKey:
    # A misspelt key also shows up as a missing one, and the misspelling is the cause.
    first = min(error.errors(), key=lambda found: found["type"] != "extra_forbidden")
    path = [str(part) if str(part).isprintable() else repr(part) for part in first["loc"]]
    cause = first.get("ctx", {}).get("error")
    if isinstance(cause, BadKey):
        return BadKey(".".join([*path, cause.key]).strip("."), cause.problem)
    if cause is not None:
        problem = str(cause)
    elif first["type"] == "extra_forbidden":
        problem = f"unknown key. {_suggest(table, path[-1])}"
    elif first["type"] == "missing":
        problem = "is missing. Add it."
    elif first["type"] in ("model_type", "dict_type"):
        problem = f"must be a table of keys, not {brief(first['input'])}."
    else:
        problem = f"{first['msg']}, not {brief(first['input'])}."
    return BadKey(".".join(path), problem)


def _suggest(table: type[Table], key: str) -> str:
    from lochughes.scenario.scenario import home_of

    nearest = get_close_matches(key.lower(), table.model_fields, 1)
    home = home_of(key)
    hints = [f"Did you mean {match!r}?" for match in nearest]
    if home:
        hints.append(f"{key!r} belongs {home}.")
    return " ".join(hints) or f"The keys here are {', '.join(table.model_fields)}."
