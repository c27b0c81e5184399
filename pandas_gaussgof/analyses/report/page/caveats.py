"""Sorting the results' notes: each caveat stands once, in the section that it bears on."""

from collections.abc import Sequence
from typing import NamedTuple

from ...._notes import Remark, of_kind
from ....inputs.assumptions import clustering_note
from ...base import Result
from ...pairwise.findings import why_pair_is_untested
from ..contents import Contents, RankedPairs
from ..outcomes import Failed
from ..review import CopulaReview


class Caveats(NamedTuple):
    about_data: Sequence[str]
    about_filter: Sequence[str]
    about_review: Sequence[str]
    about_pairs: Sequence[str]
    about_risk: Sequence[str]
    about_models: Sequence[str]
    about_stability: Sequence[str]
    about_joint: Sequence[str]
    about_matrices: Sequence[str]
    about_windows: Sequence[str]

    @property
    def about_single_returns(self) -> Sequence[str]:
        """The backtest finds these, and they may be faults of the data."""
        return of_kind(self.about_review, "lone move")

    @property
    def on_soundness(self) -> Sequence[str]:
        return [*self.about_data, *self.about_filter, *self.about_single_returns]


def notes_of(part: Result | RankedPairs | Failed | None) -> Sequence[str]:
    return () if part is None or isinstance(part, Failed) else part.notes


def remarks_in(notes: Sequence[str]) -> list[str]:
    """The page's table of columns shows their gaps already."""
    return [note for note in notes if isinstance(note, Remark) and note.kind != "gaps"]


def _notes_on_review(contents: Contents) -> Sequence[str]:
    if isinstance(contents.review, Failed):
        return [f"It could not be tested. {contents.review.reason}"]
    if isinstance(contents.review, CopulaReview):
        return notes_of(contents.review.cost.as_given)
    return notes_of(contents.review)


def _on_clustering(contents: Contents) -> list[str]:
    """The filter itself says which of its columns still cluster, with advice that fits."""
    if not contents.n_unfiltered:
        return []
    advice = "Pass devolatilize=True." if contents.garch is None else ""
    notes = of_kind(notes_of(contents.pairs), "clustering")
    return [clustering_note(note.details or {}, advice) for note in notes]


def _on_untested_pairs(contents: Contents) -> list[str]:
    """They point to a column that is constant, too short, or a copy of another."""
    if isinstance(contents.pairs, Failed):
        return [contents.pairs.reason]
    findings = contents.pairs.result._findings
    if not findings.untested.size:
        return []
    (first,) = findings.as_untested(findings.untested[:1])
    return [
        f"{len(findings.untested):,} of the {len(findings):,} pairs could not be tested. For "
        f"{first.x!r} and {first.y!r}: {why_pair_is_untested(first)}."
    ]


def sort_caveats(contents: Contents) -> Caveats:
    """A caveat that several results raise goes to the first of them, in the order of the page."""
    seen: set[str] = set()

    def new_caveats(notes: Sequence[str]) -> list[str]:
        caveats = []
        for note in notes:
            is_dealt_with = bool(of_kind([note], "clustering", "two scales"))
            if not (note in seen or isinstance(note, Remark) or is_dealt_with):
                caveats.append(note)
                seen.add(note)
        return caveats

    from_prices = [] if contents.record is None else contents.record["doubts"]
    on_rows = of_kind(notes_of(contents.pairs), "levels", "smooth")
    about_data = new_caveats(
        [*from_prices, *contents.notes, *on_rows, *_on_untested_pairs(contents)]
    )
    about_filter = [*new_caveats(notes_of(contents.volatility)), *_on_clustering(contents)]
    if isinstance(contents.volatility, Failed):
        reason = contents.volatility.reason
        about_filter.append(
            f"The filter failed, so the tests use the returns as given. {reason} If that is what "
            "you want, as for monthly returns, pass devolatilize=False."
        )

    about_pairs = new_caveats(notes_of(contents.pairs))
    about_risk = new_caveats(notes_of(contents.risk))
    about_models = new_caveats([*notes_of(contents.models), *notes_of(contents.models_unfiltered)])
    if of_kind(notes_of(contents.models_unfiltered), "clustering"):
        about_models.append(
            "The unfiltered rows have calm and stormy spells, so on them the tests reject too "
            "often, even a model that is right. There, give more weight to the two ratios."
        )
    return Caveats(
        about_review=new_caveats(_notes_on_review(contents)),
        about_data=about_data,
        about_filter=about_filter,
        about_pairs=about_pairs,
        about_risk=about_risk,
        about_models=about_models,
        about_stability=new_caveats(notes_of(contents.stability)),
        about_joint=new_caveats(notes_of(contents.joint)),
        about_matrices=new_caveats(notes_of(contents.matrices)),
        about_windows=new_caveats(notes_of(contents.rolling)),
    )


def alarm(contents: Contents) -> str:
    """The one caveat that would void every answer, and so stands above them. Else empty."""
    if not of_kind([*contents.notes, *notes_of(contents.pairs)], "levels"):
        return ""
    return (
        "Some columns are so strongly autocorrelated that they may be prices, and not returns. If "
        "so, no answer below is valid: pass the prices through returns() first."
    )


def all_caveats(caveats: Caveats) -> list[str]:
    """For a list that stands apart from the page, and so names each one's section."""
    by_prefix = {
        "": caveats.about_data,
        "Model under review: ": caveats.about_review,
        "Volatility: ": caveats.about_filter,
        "Pairs: ": caveats.about_pairs,
        "Portfolio: ": caveats.about_risk,
        "Models: ": caveats.about_models,
        "Stability: ": caveats.about_stability,
        "All columns: ": caveats.about_joint,
        "Correlations by region: ": caveats.about_matrices,
        "Over time: ": caveats.about_windows,
    }
    listed = []
    for prefix, notes in by_prefix.items():
        listed += [prefix + note for note in notes]
    return listed
