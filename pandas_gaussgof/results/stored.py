"""Pickles. They name the result classes' modules and fields, so older ones are migrated."""

import importlib
import sys
from types import ModuleType
from typing import Any

from .._options import Options

#: Raise this with any change to a result's module or fields, and migrate in `Stored.__setstate__`.
FORMAT_VERSION = 2


class Stored:
    """An object that users may pickle."""

    def __getstate__(self) -> dict[str, Any]:
        # Cached views are not fields, and are computed again when they are wanted.
        names = getattr(self, "__dataclass_fields__", ())
        return {"format": FORMAT_VERSION, "fields": {name: getattr(self, name) for name in names}}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state["format"] > FORMAT_VERSION:
            raise ValueError(
                f"This result was stored in format {state['format']}, and this release reads up "
                f"to {FORMAT_VERSION}. Upgrade pandas_gaussgof."
            )
        fields = dict(state["fields"])
        vars(self).update(self._from_format_1(fields) if state["format"] == 1 else fields)

    def _from_format_1(self, fields: dict[str, Any]) -> dict[str, Any]:
        return fields


class Settings(Stored):
    """Format 1's form of a result's options."""

    def as_fields(self, **more: Any) -> dict[str, Any]:
        """The fields that have taken its place."""
        seed = vars(self)["seed"]
        options: dict[str, Any] = {**vars(self), **more, "seed": seed or 0}
        return {"seed": seed, "_options": Options(**options)}


def _forward_module(old: str, present: str) -> None:
    """Let pickles find a module that has moved. It is imported only if one of them asks."""

    def find(name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        return getattr(importlib.import_module(present, __package__), name)

    stand_in = ModuleType(f"{__package__}.{old}")
    vars(stand_in)["__getattr__"] = find
    sys.modules[stand_in.__name__] = stand_in


# A pickled summary names these.
_forward_module("summary", "..views.summary")
_forward_module("outline", "..views.outline")


def keep_old_name(module: str, name: str, present: type) -> None:
    """Let pickles find a class under a module of this package that no longer exists."""
    old = sys.modules.setdefault(f"{__package__}.{module}", ModuleType(f"{__package__}.{module}"))
    setattr(old, name, present)
