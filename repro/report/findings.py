"""The findings in brief, which paper_claims.md and the README share."""

from typing import NamedTuple


class Finding(NamedTuple):
    """A sentence, a little more, and the ids of the claims that show it."""

    head: str
    text: str
    claims: tuple[str, ...]


STANDS: tuple[Finding, ...] = ()
REPAIRS: tuple[Finding, ...] = ()
