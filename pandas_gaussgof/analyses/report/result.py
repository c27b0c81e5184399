"""The page for a model review."""

import html
import os
import shutil
import uuid
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from ..._docstrings import documented
from ..._stored import Stored


@documented
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Report(Stored):
    """One self-contained HTML page, from `report`. A notebook shows it.

    Attributes
    ----------
    title : str
        The page's heading.
    finding : tuple of str
        The sentences on a Gaussian copula: first those on the pairs, and last that on the risk.
        They are about no model under review, for which there is `review`.
    notes : tuple of str
        Every doubt that the page lists.
    seed : int
        Pass this as ``rng`` to repeat the page.

    See Also
    --------
    report : The function that gives this result.

    Examples
    --------
    >>> rows = np.random.default_rng(0).normal(size=(500, 3))
    >>> page = gg.report(rows[:100, :2], devolatilize=False, levels=0.9, rng=0)
    >>> page.to_frame().set_index("measure").loc["pairs tested", "value"].item()
    1.0
    """

    title: str
    finding: tuple[str, ...]
    notes: tuple[str, ...]
    seed: int
    _html: str
    _answers: tuple[tuple[str, str], ...] = ()
    _review: tuple[tuple[str, str], ...] = ()
    _figures: tuple[tuple[str, str, float, float, float], ...] = ()

    @property
    def answers(self) -> dict[str, str]:
        """The five questions on the data, each with its answer.

        It is empty for a report that release 0.2.0 stored.
        """
        return dict(self._answers)

    @property
    def review(self) -> dict[str, str]:
        """The three questions on the model under review, each with its answer.

        It is empty if the report was given neither ``forecasts`` nor ``models``.
        """
        return dict(self._review)

    def to_frame(self) -> pd.DataFrame:
        """The figures behind the answers, so that the reports of several quarters can be joined.

        A section that could not be computed has no rows. Nor has a report that a release before
        0.4.0 stored, which kept only its page.

        Returns
        -------
        DataFrame
            A row for each figure, with these columns.

            question, measure
                A key of `review` or of `answers`, and the figure's name. Together they are unique.
            value, low, high
                The figure, and the bounds of its interval. Those are NaN if it has none.
        """
        frame = pd.DataFrame(
            list(self._figures), columns=["question", "measure", "value", "low", "high"]
        )
        return frame.astype({"value": float, "low": float, "high": float})

    def as_html(self) -> str:
        """The whole page. It loads nothing, and needs JavaScript only to sort and filter."""
        return self._html

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the page. If that fails, a file that was there is left whole."""
        target = Path(path).expanduser().resolve()
        if not target.parent.is_dir():
            raise FileNotFoundError(
                f"The folder {str(target.parent)!r} does not exist. Create it first."
            )
        if target.is_dir():
            raise IsADirectoryError(
                f"path must name a file, such as 'report.html'; got the folder {str(target)!r}."
            )
        unfinished = target.with_name(f".{uuid.uuid4().hex}.part")
        try:
            unfinished.write_bytes(self._html.encode())
            if target.exists():
                shutil.copymode(target, unfinished)
            os.replace(unfinished, target)
        finally:
            unfinished.unlink(missing_ok=True)

    def __repr__(self) -> str:
        opening = " ".join(self._review[0]) if self._review else self.finding[0]
        return f"<Report: {opening}>"

    def _repr_html_(self) -> str:
        # A frame keeps the page's style and script apart from the notebook's.
        return (
            f'<iframe sandbox="allow-scripts" title="{html.escape(self.title)}" '
            f'style="width:100%;height:80vh;border:0" srcdoc="{html.escape(self._html)}"></iframe>'
        )
