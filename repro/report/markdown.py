"""The pieces of GitHub's Markdown that the page uses."""

import re
from collections.abc import Iterable, Sequence

# Stars and bars; an underscore, unless it is inside a word; and what could open a tag or a formula.
_MARKUP = re.compile(r"[*|$]|(?<![^\W_])_|_(?![^\W_])|<(?=[A-Za-z/])")


def escaped(text: str) -> str:
    """The paper's symbols, kept from being read as Markdown. Spans of `code` are left alone."""
    parts = text.split("`")
    parts[::2] = [_MARKUP.sub(r"\\\g<0>", part) for part in parts[::2]]
    return "`".join(parts)


def anchor(heading: str) -> str:
    """The link that GitHub gives to a heading."""
    return "#" + re.sub(r"[^\w\- ]", "", heading).lower().replace(" ", "-")


def table(head: Sequence[str], rows: Iterable[Iterable[str]]) -> str:
    """A table of cells that are already escaped."""
    rule = ["---"] * len(head)
    return "\n".join("| " + " | ".join(row) + " |" for row in (head, rule, *rows))


def displayed(formula: str) -> str:
    """LaTeX on a line of its own."""
    return f"```math\n{formula}\n```"
