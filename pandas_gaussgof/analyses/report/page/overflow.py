"""Keeping the sections before the appendix to five printed pages, with nothing left out."""

import math
from collections.abc import Sequence
from itertools import accumulate

from ....display.outline import Table
from .blocks import Block, Bullets, Paragraph, Subheading, grid_of

#: A bullet takes at least a line, which has about this many characters.
_CHARACTERS_PER_LINE = 110


class Overflow:
    """Cuts long tables and lists short, and keeps each of them whole for the appendix."""

    def __init__(self, *, is_tight: bool) -> None:
        """A tight page has half of the room for each."""
        self.blocks: list[Block] = []
        self._share = 0.5 if is_tight else 1

    def table(self, table: Table, most_rows: int, *, keep_last: bool = False) -> Block:
        most_rows = math.ceil(self._share * most_rows)
        if len(table.rows) <= most_rows:
            return grid_of(table)
        self.blocks.append(grid_of(table))
        rows = table.rows[-most_rows:] if keep_last else table.rows[:most_rows]
        caption = (
            f"{table.caption} (the {'last' if keep_last else 'first'} {most_rows} of "
            f"{len(table.rows):,} rows; the appendix has them all)"
        )
        return grid_of(Table(caption, table.header, rows))

    def bullets(self, heading: str, items: Sequence[str], most_lines: int) -> list[Block]:
        lines_used = accumulate(len(item) // _CHARACTERS_PER_LINE + 1 for item in items)
        n_shown = sum(lines <= self._share * most_lines for lines in lines_used)
        if n_shown == len(items):
            return [Subheading(heading), Bullets(items)] if items else []
        self.blocks += [Subheading(heading), Bullets(items)]
        rest = Paragraph(f"Shown: {n_shown:,} of {len(items):,}. The appendix has them all.", "key")
        return [Subheading(heading), Bullets(items[:n_shown]), rest]
