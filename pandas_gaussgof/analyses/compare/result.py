"""Several models side by side, and their summary."""

import math
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import pandas as pd

from ..._docstrings import documented
from ..._errors import counted, listing, require_matplotlib, suggestion
from ..._options import DEFAULT_MODEL, ModelInfo
from ..._stored import Fields
from ...display.cells import (
    format_count,
    format_decimal,
    format_interval,
    format_name,
    format_nu,
    format_pvalue,
    format_ratio,
    format_significant,
    starred,
)
from ...display.model_names import (
    NU_KEY,
    ONLY_THE_COPULA,
    SKEW_KEY,
    brings_margins,
    capitalized,
    describe_model,
)
from ...display.outline import MethodLine, Outline, Table
from ...display.phrases import percent
from ...null.adjustment import describe_level, rejects
from ..base import InferenceResult
from ..method_lines import OURS, credit_line
from ..pairwise.effects import DEFAULT_TAIL
from ..pairwise.result import PairwiseResults
from ..tail_risk.risk import leaves_out_one
from .choice import ModelRow, borderline_rows, place_of_best

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@documented
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Comparison(InferenceResult):
    """Several copulas tested on the same data, from `compare`.

    ``result[name]`` is that model's `PairwiseResults`.

    Attributes
    ----------
    $notes $seed

    See Also
    --------
    compare : The function that gives this result.

    Examples
    --------
    >>> rows = pd.DataFrame(gg.copulas.Joe(2).rvs(500, rng=0), columns=["x", "y"])
    >>> comparison = gg.compare(rows, ["gaussian"], n_resamples=99, rng=0)
    >>> comparison["gaussian"].departure["x", "y"]
    'heavy tails, upper'
    """

    #: For each model, the fields of its `ModelRow`.
    _rows: tuple[dict[str, Any], ...]
    _models: tuple[ModelInfo, ...]
    _pairs: tuple[PairwiseResults, ...]
    #: The portfolio, in words.
    _portfolio: str
    #: That of its expected shortfall.
    _level: float

    def _from_format_3(self, fields: Fields) -> Fields:
        models = tuple(model or DEFAULT_MODEL for model in fields["_models"])
        return super()._from_format_3(fields | {"_models": models})

    @property
    def best(self) -> Hashable:
        """The name of the first model that the pooled test does not reject.

        If it rejects them all, this is only the closest: the one with the least ``statistic``.
        """
        return self._best_row.model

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
        require_matplotlib()
        from .plot import draw_comparison

        title = capitalized(self._headline())
        return draw_comparison(
            self._model_rows, self._best_row, self._level, self.alpha, title=title, ax=ax
        )

    @cached_property
    def _model_rows(self) -> list[ModelRow]:
        return [ModelRow(**fields) for fields in self._rows]

    @property
    def _best_row(self) -> ModelRow:
        return self._model_rows[place_of_best(self._model_rows, self.alpha)]

    def _headline(self) -> str:
        best = self._best_row
        if best.passes(self._options.alpha):
            return f"the best model is {best.model!r}, which is not rejected"
        if len(self._model_rows) == 1:
            return f"the model {best.model!r} is rejected"
        return f"every model is rejected, and {best.model!r} is only the closest"

    def _outline(self) -> Outline:
        options = self._options
        return Outline(
            title=f"Which copula would do: {counted(len(self._model_rows), 'model')} compared",
            answer=_answer(self),
            data=self._data,
            tables=[
                tests_table(self._model_rows, self._best_row, options.alpha),
                checks_table(self._model_rows, options.alpha),
            ],
            key=[*key_to_models(self), _key_to_shapes(self), *key_to_tables(self)],
            method=[
                MethodLine("Null", "the data have the model's copula; rows are independent"),
                MethodLine("Portfolio", self._portfolio),
                MethodLine(
                    "Frames",
                    f"{options.n_resamples:,} from each model, so the least pooled p-value is "
                    f"{1 / (options.n_resamples + 1):.2g}; repeatable with rng={options.seed}",
                ),
                credit_line(["omnibus"], {"the pooled and joint tests": OURS}),
            ],
        )


def key_to_models(result: Comparison) -> list[str]:
    return [
        f"{name!r}: {describe_model(model)}."
        for name, model in zip(result, result._models, strict=True)
    ]


def _key_to_shapes(result: Comparison) -> str:
    """Empty if no model has either parameter."""
    sentences = []
    if not all(math.isnan(row.nu) for row in result._model_rows):
        sentences.append(NU_KEY)
    if not all(math.isnan(row.skew) for row in result._model_rows):
        sentences.append(SKEW_KEY)
    return " ".join(sentences)


def key_to_tables(result: Comparison) -> list[str]:
    options = result._options
    return [
        f"rejected: by the omnibus test ({describe_level(options.adjust, options.alpha)}). "
        "statistic: its mean squared z-score over all pairs, about 1 if the model holds. "
        "p-value: that of this pooled statistic. The best model is the first that it does not "
        "reject, or else the one with the least statistic.",
        f"ES: the portfolio's {percent(result._level)} expected shortfall, for which each model "
        "gets the data's own margins. crashes: the rows with both columns of a pair in their worst "
        f"{percent(DEFAULT_TAIL)}, over all pairs. Above 1, the model understates them. joint: the "
        "omnibus test of all columns at once, which sees what pairs cannot.",
    ]


def _answer(result: Comparison) -> str:
    best = result._best_row
    alpha = result._options.alpha
    pairs = f"{best.rejected:,} of {counted(best.pairs, 'pair')}"
    sentences = [
        f"{capitalized(result._headline())} (pooled p-value {format_pvalue(best.pvalue)})."
    ]
    if not best.passes(alpha):
        sentences.append(f"Taken one by one, it is rejected for {pairs}.")
    elif best.rejected:
        sentences.append(f"Taken one by one, it is still rejected for {pairs}.")
    else:
        sentences.append("No pair rejects it, though that does not show that it is right.")
    sentences += [_on_shortfall(best), on_joint_test(best, alpha)]
    failed = [row.model for row in result._model_rows if not row.passes(alpha)]
    if failed and best.passes(alpha):
        sentences.append(f"Rejected: {listing(failed)}.")
    sentences.append(on_borderline(result))
    if any(brings_margins(model) for model in result._models):
        sentences.append(ONLY_THE_COPULA)
    return " ".join(sentence for sentence in sentences if sentence)


def misstates_shortfall(row: ModelRow) -> bool:
    return leaves_out_one(row.es_low, row.es_high)


def on_borderline(result: Comparison) -> str:
    """Empty if another seed would choose the same model."""
    rows = borderline_rows(result._model_rows, result._options.alpha, result._options.n_resamples)
    if not rows:
        return ""
    names = listing([row.model for row in rows])
    return f"The verdict on {names} is borderline, and another seed could change it."


def _on_shortfall(best: ModelRow) -> str:
    """Empty unless the model clearly misstates it."""
    if not misstates_shortfall(best):
        return ""
    error = 1 / best.es_ratio - 1
    direction = "overstates" if error > 0 else "understates"
    return f"{best.model!r} {direction} the portfolio's expected shortfall by {abs(error):.0%}."


def on_joint_test(best: ModelRow, alpha: float, *, has_hedges: bool = False) -> str:
    """Empty unless it rejects."""
    if not rejects(best.joint_pvalue, alpha):
        return ""
    test = "With the hedges reversed, the test" if has_hedges else "The test"
    return f"{test} of all columns at once rejects it (p-value {format_pvalue(best.joint_pvalue)})."


def tests_table(rows: Sequence[ModelRow], best: ModelRow, alpha: float) -> Table:
    mark = "best" if best.passes(alpha) else "closest"
    cells = [
        [
            format_name(row.model),
            format_nu(row.nu),
            format_decimal(row.skew, 2),
            format_count(row.pairs),
            format_count(row.rejected),
            format_significant(row.statistic),
            starred(format_pvalue(row.pvalue), not row.passes(alpha)),
            mark if row is best else "",
        ]
        for row in rows
    ]
    return Table(
        f"The tests of the pairs; * is rejected at {percent(alpha)}",
        ["model", "nu", "skew", "pairs", "rejected", "statistic", "p-value", "choice"],
        cells,
    )


def checks_table(rows: Sequence[ModelRow], alpha: float) -> Table:
    cells = [
        [
            format_name(row.model),
            starred(format_ratio(row.es_ratio), misstates_shortfall(row)),
            format_interval(format_ratio(row.es_low), format_ratio(row.es_high)),
            format_ratio(row.crash_ratio),
            starred(format_pvalue(row.joint_pvalue), bool(rejects(row.joint_pvalue, alpha))),
        ]
        for row in rows
    ]
    return Table(
        "Checks that no fit used; the ratios are observed over model",
        ["model", "ES", f"{percent(1 - alpha)} interval", "crashes", "joint p-value"],
        cells,
    )
