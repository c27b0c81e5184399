"""The option ``devolatilize`` of `report`: whether to filter the returns, and by which model."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..._errors import as_typed, listing, suggestion
from ..volatility.diagnosis import Advice
from ..volatility.garch import Garch, checked_garch

#: A report's default lets falls raise the volatility more than rises do, as they do for shares.
_DEFAULT = Garch(lags=1, p=1, o=1, q=1, dist="normal")


def checked_filter(devolatilize: bool | Mapping[str, Any]) -> Garch | None:
    """None if the returns are to be tested as given."""
    if isinstance(devolatilize, bool | np.bool_):
        return _DEFAULT if devolatilize else None
    if not isinstance(devolatilize, Mapping):
        raise TypeError(
            "devolatilize must be True, False or a mapping of the filter's options, such as "
            f'{{"dist": "t"}}; got {devolatilize!r}.'
        )
    for name in devolatilize:
        if name not in Garch._fields:
            raise ValueError(
                f"The filter has no option {name!r}.{suggestion(name, Garch._fields)} "
                f"devolatilize may hold {listing(Garch._fields)}."
            )
    return checked_garch(**{**_DEFAULT._asdict(), **devolatilize})


def filter_argument(options: Mapping[str, object]) -> str:
    """The argument of `report` that gives a filter with these options."""
    entries = [
        f'"{option}": {as_typed(value)}'
        for option, value in options.items()
        if value != getattr(_DEFAULT, option)
    ]
    if not entries:
        return "devolatilize=True"
    return f"devolatilize={{{', '.join(entries)}}}"


def _as_report_takes_it(garch: Garch, option: str, value: object) -> str:
    return filter_argument(garch._asdict() | {option: value})


REPORT_ADVICE = Advice(_as_report_takes_it, "So those columns are tested unfiltered.")
