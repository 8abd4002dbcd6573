"""What a question is."""

from collections.abc import Callable
from dataclasses import dataclass

from repro.studies.runner import Data, Runner


@dataclass(frozen=True, eq=False, kw_only=True)
class Question:
    """`measure` does the work, and `answer` puts its data into words."""

    id: str
    title: str
    place: int  # sorts questions; those of the paper's last section come from 1 on
    setting: str
    measure: Callable[[Runner], Data]
    answer: Callable[[Data], str]
