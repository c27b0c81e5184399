"""The option ``devolatilize`` of `report`: whether to filter the returns, and by which model."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._errors import listing, suggestion
from ..models.garch import REPORT_FILTER, Garch, checked_garch


def checked_filter(devolatilize: bool | Mapping[str, Any]) -> Garch | None:
    """None if the returns are to be tested as given."""
    if isinstance(devolatilize, bool | np.bool_):
        return REPORT_FILTER if devolatilize else None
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
    return checked_garch(**{**REPORT_FILTER._asdict(), **devolatilize})
