"""Several models side by side."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import pandas as pd

from .._errors import listing, suggestion
from .._notes import of_kind
from .._options import ModelInfo, Options
from ..analyses.base import InferenceResult
from ..display.outline import Outline
from ..display.phrases import describe_weights
from ..estimates.comparison import ModelRow, place_of_best
from ..estimates.holdings import Holdings
from ..inputs.columns import Columns, describe_rows
from ..views.summaries.comparison import ComparisonView, headline, outline
from .pairwise import PairwiseResults

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Compared(NamedTuple):
    row: ModelRow
    model: ModelInfo | None
    pairs: PairwiseResults


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Comparison(InferenceResult):
    """Several copulas tested on the same data, from `compare`.

    ``result[name]`` is that model's `PairwiseResults`.
    """

    #: For each model, the fields of its `ModelRow`.
    _rows: tuple[dict[str, Any], ...]
    _models: tuple[ModelInfo | None, ...]
    _pairs: tuple[PairwiseResults, ...]
    #: The portfolio, in words.
    _portfolio: str
    #: That of its expected shortfall.
    _level: float

    @property
    def best(self) -> Hashable:
        """The name of the first model that the pooled test does not reject.

        If it rejects them all, this is only the closest: the one with the least ``statistic``.
        """
        return comparison_view(self).best.model

    def to_frame(self) -> pd.DataFrame:
        """One row for each model, with these columns. One that does not apply is NaN.

        model, nu, skew
            Its name and its parameters.
        pairs, rejected
            The pairs that the omnibus test tested, and those that it rejects after adjustment.
        statistic, pvalue
            The pooled test: the mean squared z-score over all pairs, about 1 if the model holds.
        es_ratio, es_low, es_high
            The portfolio's 97.5% expected shortfall, observed over the model's, and its interval.
        crash_ratio
            The rows with both columns of a pair in their worst 5%, observed over the model's.
        joint_pvalue
            That of the omnibus test of `joint`, with any hedges turned round in its benchmark.
        """
        return pd.DataFrame(list(self._rows))

    def __len__(self) -> int:
        return len(self._rows)

    def __iter__(self) -> Iterator[Hashable]:
        return iter([row["model"] for row in self._rows])

    def __getitem__(self, name: Hashable) -> PairwiseResults:
        names = list(self)
        if name not in names:
            raise KeyError(
                f"There is no model {name!r}.{suggestion(name, names)} The models are "
                f"{listing(names)}."
            )
        return self._pairs[names.index(name)]

    def plot(self, *, ax: "Axes | None" = None) -> "Axes":
        """Draw each model's verdict beside the two ratios that its fit did not use."""
        from ..views.plots.comparison import draw_comparison

        return draw_comparison(comparison_view(self), ax)

    def _headline(self) -> str:
        return headline(comparison_view(self))

    def _outline(self) -> Outline:
        return outline(comparison_view(self))


def build_comparison(
    columns: Columns,
    holdings: Holdings,
    level: float,
    compared: Sequence[Compared],
    options: Options,
    notes: tuple[str, ...],
) -> Comparison:
    by_model = {item.row.model: item.pairs.notes for item in compared}
    return Comparison(
        notes=(*notes, *_notes_of_models(by_model, shared=notes)),
        seed=options.seed,
        _options=options,
        _data=describe_rows(columns),
        _rows=tuple(item.row._asdict() for item in compared),
        _models=tuple(item.model for item in compared),
        _pairs=tuple(item.pairs for item in compared),
        _portfolio=describe_weights(holdings.labels, holdings.weights),
        _level=level,
    )


def comparison_view(result: Comparison) -> ComparisonView:
    rows = [ModelRow(**fields) for fields in result._rows]
    return ComparisonView(
        data=result._data,
        options=result._options,
        portfolio=result._portfolio,
        level=result._level,
        rows=rows,
        models=result._models,
        best=rows[place_of_best(rows, result.alpha)],
    )


def _notes_of_models(
    by_model: Mapping[Hashable, Sequence[str]], shared: Sequence[str]
) -> list[str]:
    """What only some models' results say, under those models' names."""
    names: dict[str, list[Hashable]] = {}
    for name, notes in by_model.items():
        for note in notes:
            is_about_other_tests = bool(of_kind([note], "tilde tests"))
            if note not in shared and not is_about_other_tests:
                names.setdefault(note, []).append(name)
    return [type(note)(f"For {listing(models)}: {note}") for note, models in names.items()]
