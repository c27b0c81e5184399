"""Users' labels as text, shortened so that they stay apart."""

import re
from collections import Counter
from collections.abc import Iterable
from functools import lru_cache
from itertools import takewhile

_WORD = re.compile(r"([^\s_.,:;()\-]+)")


def printable(text: object) -> str:
    """Text with its line breaks and other control characters spelt out."""
    plain = str(text)
    return (
        plain
        if plain.isprintable()
        else "".join(c if c.isprintable() else repr(c)[1:-1] for c in plain)
    )


@lru_cache(maxsize=4)
def _distinctive(names: tuple[str, ...]) -> list[str]:
    """Each name with ".." in place of the words that most of the names share."""
    pieces = [_WORD.split(name.strip()) for name in names]
    counts = Counter(word for own in pieces for word in set(own[1::2]))
    shared = {word for word, count in counts.items() if 2 * count > max(len(names), 2)}
    marked = ["".join("\0" if piece in shared else piece for piece in own) for own in pieces]
    cores = [re.sub(r"[\s\-_,:;.]*\0[\s\-_,:;.\0]*", "..", text) for text in marked]
    return [
        core if core.strip(".") else name.strip() for core, name in zip(cores, names, strict=True)
    ]


def short_names(names: Iterable[str], width: int) -> dict[str, str]:
    """Distinct short forms of the names that exceed a width. What they share goes first."""
    every = tuple(dict.fromkeys(names))
    long = tuple(name for name in every if len(name) > width)
    if not long:
        return {}
    cores = dict(zip(long, _distinctive(long), strict=True))

    def cut(text: str) -> str:
        return text if len(text) <= width else text[: width - 2].rstrip(" .-,") + ".."

    short, alike = {name: cut(core) for name, core in cores.items()}, dict[str, list[str]]()
    for name, text in short.items():
        alike.setdefault(text, []).append(name)
    # Names that still look alike keep the place where they begin to differ.
    for group in (group for group in alike.values() if len(group) > 1):
        places = zip(*(cores[name] for name in group), strict=False)
        start = max(sum(1 for _ in takewhile(lambda own: len(set(own)) == 1, places)) - 1, 0)
        short |= {
            name: cut(f"{cores[name][: width // 3]}..{cores[name][start:]}") for name in group
        }
    counts = Counter([*short.values(), *every])
    return {
        name: text if counts[text] == 1 else cut(f"[{number}] {text}")
        for number, (name, text) in enumerate(short.items(), 1)
    }


def shortened(labels: Iterable[object], width: int) -> list[str]:
    """Each label as text of at most this width."""
    texts = [printable(label) for label in labels]
    short = short_names(texts, width)
    return [short.get(text, text).strip() for text in texts]
