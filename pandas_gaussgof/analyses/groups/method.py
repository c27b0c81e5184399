"""The function `groups`."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..._docstrings import documented
from ..._errors import (
    UntestableError,
    counted,
    each_warning_once,
    first_few,
    listing,
    suggesting_options,
)
from ..._notes import Note, Notes
from ..._options import Options
from ..._tasks import with_bar
from ..._types import Engine, Missing, Seed, Tests
from ...core.constants import MIN_ROWS
from ...core.observed import Observed
from ...core.panel import Panel
from ...core.registry import DEFAULT_TESTS
from ...inputs.columns import Columns, describe_rows
from ...inputs.dates import find_dates
from ...inputs.labels import Labels, wanted_labels
from ...inputs.options import check_options
from ...inputs.pairs import panel_of_all_pairs
from ...inputs.reading import Data, as_frame, not_numbers_note, read_columns, require_shape
from ...inputs.validation import check_data
from ...measure import measure
from ...models.gaussian import Gaussian
from ...null.against_model import require_enough_for_pooling
from ..pairwise.method import run_tests
from ..pairwise.result import PairwiseResults
from ..stability.mean_correlation import hedge_signs
from .checks import check_shared_pairs, note_if_chosen_by_values, warn_if_autocorrelated_together
from .equality import measure_equality
from .estimates import estimates_of
from .membership import By, Membership, read_membership
from .result import GroupResults


class _Group(NamedTuple):
    columns: Columns
    panel: Panel
    observed: Observed
    pairs: PairwiseResults


@documented
@suggesting_options
def groups(
    data: Data,
    by: By,
    *,
    columns: Labels | None = None,
    tests: Tests = DEFAULT_TESTS,
    adjust: str | None = "holm",
    alpha: float = 0.05,
    missing: Missing = "pairwise",
    n_resamples: int = 199,
    rng: Seed = None,
    engine: Engine = "auto",
    n_jobs: int | None = None,
    progress: bool = True,
) -> GroupResults:
    """Test whether groups of rows share one copula, and say which pairs differ, and in what.

    The copula need not be Gaussian, and each group may have margins of its own.

    Parameters
    ----------
    data : DataFrame or 2-D array
        Rows are independent observations. Filter daily returns with `devolatilize` first.
    by : label, Series, array, or one or more dates
        The name of a column or of an index level, a Series that is aligned by its index, or an
        array with a group for each row. A Series by month or quarter serves daily rows if its index
        holds periods. Or dates at which to cut, with the year first: a row on such a date begins
        the later group. Rows with no group, and groups of under 20 rows, are left out and counted.
        A column that holds the groups is not tested.
    $columns
    tests : str or sequence of str
        The tests of Gaussian dependence within each group. They do not affect the comparison.
    $adjust $alpha $missing
    n_resamples : int
        The permutations. No pooled p-value is under 1 / (n_resamples + 1).
    $rng $engine $n_jobs $progress

    Returns
    -------
    GroupResults

    Raises
    ------
    ValueError
        If under two groups have 20 rows that vary, they share no pair, or ``n_resamples`` is too
        small for ``alpha``.
    $errors

    Warns
    -----
    $warnings

    See Also
    --------
    stability : Find the date of a change.
    summary_col : Set the groups' own tests side by side.

    Notes
    -----
    Each pair's correlation, tails and asymmetry are measured on its ranks within each group. Their
    spread among the groups is set against that in permutations of the rows. Do not compare the
    groups by how many pairs their own tests reject, as more rows reject more.

    Groups that are chosen by the columns' own values, such as days of a falling market, differ by
    construction. A note appears only if they do not overlap at all. `conditional_corr` sets such
    rows against what a Gaussian copula gives them. A date that you chose by looking at the same
    data gives too small a p-value too.

    The rows must be independent between the groups: if the countries of a panel share their shocks,
    the test rejects too seldom. Margins may differ between the groups, but not within one, so
    filter a group that joins calm and stormy years.

    A small group shows only a large difference, and its ``nu`` says next to nothing. With heavy
    tails, ``differs`` can add "tails" to a large change of correlation. The groups' ``nu`` tell the
    two apart.

    References
    ----------
    Hoff (2007). Extending the rank likelihood for semiparametric copula estimation.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> calm = rng.multivariate_normal([0, 0], [[1, 0.2], [0.2, 1]], 400)
    >>> crisis = rng.multivariate_normal([0, 0], [[9, 6], [6, 9]], 100)
    >>> frame = pd.DataFrame(np.vstack([calm, crisis]), columns=["a", "b"])
    >>> result = gg.groups(frame, ["calm"] * 400 + ["crisis"] * 100, rng=0)
    >>> result.equality.loc[("a", "b"), "differs"]
    'correlation'
    >>> chart = result.plot()
    >>> plt.show()
    """
    options = check_options(
        tests=tests,
        adjust=adjust,
        alpha=alpha,
        missing=missing,
        n_resamples=n_resamples,
        rng=rng,
        engine=engine,
        n_jobs=n_jobs,
        progress=progress,
    )
    require_enough_for_pooling(options, "the groups could never be found to differ")

    frame = as_frame(data)
    notes = Notes()
    membership = read_membership(frame, by, notes)
    wanted = wanted_labels(frame, columns)
    if membership.column is not None:
        holds_groups = frame.columns[membership.column]
        frame = frame.iloc[:, np.arange(frame.shape[1]) != membership.column]
        wanted = None if wanted is None else [label for label in wanted if label != holds_groups]
    chosen = read_columns(frame, wanted)
    require_shape(chosen, 2, MIN_ROWS)
    if chosen.left_out:
        notes.add(not_numbers_note(chosen.left_out))

    by_name = _test_each_group(frame, chosen.labels.tolist(), membership, options, notes)
    tested = list(by_name.values())
    check_shared_pairs({name: group.pairs for name, group in by_name.items()}, notes)
    warn_if_autocorrelated_together([group.columns for group in tested], notes)
    note_if_chosen_by_values([group.columns for group in tested], notes)
    equality = measure_equality(
        [group.panel for group in tested], [group.observed for group in tested], options
    )
    signs = hedge_signs(np.hstack([group.columns.ranking.scores for group in tested]))
    estimates = [
        estimates_of(name, group.pairs, signs, options, notes)
        for name, group in with_bar(by_name.items(), len(tested), "Fitting nu", options.progress)
    ]

    places = [membership.names.index(name) for name in by_name]
    used = replace(chosen, dates=find_dates(frame)).take_rows(np.isin(membership.of_row, places))
    return GroupResults(
        notes=(*notes, *_notes_of_groups(by_name)),
        seed=options.seed,
        _options=options,
        _data=describe_rows(used),
        _estimates=tuple(estimates),
        _pairs=tuple(group.pairs for group in tested),
        _equality=equality,
        _hedges=tuple(chosen.labels_where(signs < 0)),
        _is_by_date=membership.is_by_date,
    )


def _test_each_group(
    frame: pd.DataFrame,
    labels: Sequence[Hashable],
    membership: Membership,
    options: Options,
    notes: Notes,
) -> dict[Hashable, _Group]:
    """`pairwise` on each group's rows alone, since a panel repeats its dates in every group."""
    sizes = np.bincount(membership.of_row + 1, minlength=len(membership.names) + 1)[1:].tolist()
    # Only the odd pair is simulated here, and that needs the usual resolution.
    options = replace(options, n_resamples=Options.n_resamples)
    by_name = {}
    left_out = []
    rows_left_out = 0
    with each_warning_once():
        for place, name in enumerate(membership.names):
            why = counted(sizes[place], "row")
            if sizes[place] >= MIN_ROWS:
                try:
                    by_name[name] = _test_group(frame[membership.of_row == place], labels, options)
                    continue
                except UntestableError as error:
                    why += f". {error}"
            left_out.append(f"{name!r} ({why})")
            rows_left_out += sizes[place]

    if len(by_name) < 2:
        raise UntestableError(_too_few_groups_message(list(by_name), left_out))
    if left_out:
        text = (
            f"Left out {counted(len(left_out), 'group')}, with {counted(rows_left_out, 'row')} in "
            f"all, as a test needs {MIN_ROWS} rows that vary: {first_few(left_out)}."
        )
        notes.add(Note(text, kind="groups left out"))
    return by_name


def _test_group(rows: pd.DataFrame, labels: Sequence[Hashable], options: Options) -> _Group:
    notes = Notes()
    columns = check_data(rows, options, notes, labels)
    panel = panel_of_all_pairs(columns, options)
    observed = measure(panel, options)
    pairs = run_tests(observed, columns, panel, Gaussian(), options, notes)
    return _Group(columns, panel, observed, pairs)


def _too_few_groups_message(usable: Sequence[Hashable], left_out: Sequence[str]) -> str:
    got = f"only {listing(usable)}" if usable else "none"
    message = f"At least 2 groups of {MIN_ROWS} rows that vary must be given; got {got}."
    if not left_out:
        return f"{message} Choose a by that differs between the rows."
    return (
        f"{message} Left out: {first_few(left_out, 3)}. If a group is too small, join it to "
        "another, cut at other dates, or put numbers in bands with pd.qcut()."
    )


def _notes_of_groups(by_name: Mapping[Hashable, _Group]) -> list[Note]:
    """A note that several groups have, if with other figures, is given for the first of them."""
    alike: dict[str, dict[Hashable, Note]] = {}
    for name, group in by_name.items():
        for note in group.pairs.notes:
            assert isinstance(note, Note)
            subject = note.kind or getattr(note, "template", note)
            alike.setdefault(subject, {})[name] = note
    notes = []
    for subject, by_group in alike.items():
        first, *others = by_group
        note = by_group[first]
        likewise = f" (and likewise in {listing(others)})" if others else ""
        if subject != "tilde tests":
            notes.append(type(note)(f"In {first!r}{likewise}: {note}", note.kind))
    return notes
