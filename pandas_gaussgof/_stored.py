"""Pickles. They hold a result's fields by name, so those of older formats are migrated."""

from typing import Any

from ._options import Options

#: Raise this with any change to a result's fields, and add a step to `Stored.__setstate__`.
FORMAT_VERSION = 4

Fields = dict[str, Any]


class Stored:
    """An object that users may pickle."""

    def __getstate__(self) -> dict[str, Any]:
        # Cached properties are not fields, and are computed again when they are wanted.
        names = getattr(self, "__dataclass_fields__", ())
        return {"format": FORMAT_VERSION, "fields": {name: getattr(self, name) for name in names}}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state["format"] > FORMAT_VERSION:
            raise ValueError(
                f"This result was stored in format {state['format']}, and this release reads up "
                f"to {FORMAT_VERSION}. Upgrade pandas_gaussgof."
            )
        fields = dict(state["fields"])
        if state["format"] < 2:
            fields = self._from_format_1(fields)
        if state["format"] < 3:
            fields = self._from_format_2(fields)
        if state["format"] < 4:
            fields = self._from_format_3(fields)
        vars(self).update(fields)

    def _from_format_1(self, fields: Fields) -> Fields:
        """The fields as format 2 has them."""
        return fields

    def _from_format_2(self, fields: Fields) -> Fields:
        """The fields as format 3 has them."""
        return fields

    def _from_format_3(self, fields: Fields) -> Fields:
        """The fields as format 4 has them."""
        return fields


class Settings(Stored):
    """Format 1's form of a result's options."""

    def as_fields(self, **other_options: Any) -> Fields:
        """The fields that have taken its place."""
        seed = vars(self)["seed"]
        options: dict[str, Any] = {**vars(self), **other_options, "seed": seed or 0}
        return {"seed": seed, "_options": Options(**options)}
