"""Every copula's cost and comparison, and the review of the user's first."""

from collections.abc import Hashable, Mapping
from typing import NamedTuple

from ..._notes import Notes
from ..._options import Options
from ...inputs.assumptions import check_assumptions
from ...inputs.columns import Columns
from ..compare.result import Comparison
from ..joint.result import JointResults
from ..model_option import AnyModel
from . import sections
from .book import Book
from .budget import Draws
from .cost import cost_of
from .models import OUR_MODELS
from .outcomes import Cost, Failed
from .review import CopulaReview, trials_of


class Copulas(NamedTuple):
    cost_of_gaussian: Cost
    compared: Comparison | Failed
    #: The user's models again, on the returns as given. None if those are the ones compared.
    compared_unfiltered: Comparison | Failed | None
    review: CopulaReview | None


def examine_copulas(
    users_models: Mapping[Hashable, AnyModel],
    book: Book,
    tested: Columns,
    to_compare: Columns,
    together: JointResults | Failed,
    draws: Draws,
    options: Options,
    *,
    reviews_first: bool,
) -> Copulas:
    all_models = {**OUR_MODELS, **users_models}
    under_review = list(users_models)[:1] if reviews_first else []
    costs = {}
    for name in "gaussian", *under_review:
        costs[name] = cost_of(book, tested, all_models[name], draws, options)

    nframes = draws.for_each_model
    risks = {name: cost.as_tested for name, cost in costs.items()}
    compared = sections.models(
        to_compare, all_models, book, risks, together, nframes, options, Notes()
    )
    compared_unfiltered = None
    is_filtered = book.differs_from(tested)
    if users_models and is_filtered:
        # No other section tests the returns as given, so none has checked their rows.
        unfiltered = book.given.only(to_compare.labels.tolist())
        on_rows = Notes()
        check_assumptions(unfiltered, options, on_rows)
        risks = {name: cost.as_given for name, cost in costs.items()}
        compared_unfiltered = sections.models(
            unfiltered, users_models, book, risks, None, nframes, options, on_rows
        )

    review = None
    for name in under_review:
        trials = trials_of(name, compared, compared_unfiltered, is_filtered=is_filtered)
        review = CopulaReview(name, users_models[name], costs[name], trials)
    return Copulas(costs["gaussian"], compared, compared_unfiltered, review)
