"""What a claim is, and how its verdict follows from its checks."""

import importlib
import pkgutil
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

import repro.claims
from repro.claims.checks import Check
from repro.studies.runner import Data, Runner

Fault = Literal["real gap", "missing hypothesis", "expectation", "misprint"]


@dataclass(frozen=True, eq=False, kw_only=True)
class Claim:
    """One statement of the paper.

    `measure` does the work, and `judge` turns its data into checks. Each entry of `planted` is a
    set of wrong keyword arguments for `judge`; every check that passes must fail under one of them.
    `expected` records (as printed, corrected), and plays no part in the verdict.
    """

    id: str
    title: str
    place: tuple[int, ...]  # sorts claims in the paper's order
    statement: str
    expected: tuple[str, str | None]
    measure: Callable[[Runner], Data]
    judge: Callable[..., list[Check]]
    planted: Mapping[str, Mapping[str, Any]]
    evidence: Callable[[Data], str]
    tightness: Callable[[Data], str]
    fault: Fault | None = None
    correction: str = ""
    consequence: str = ""  # for the main theorem
    covers: tuple[str, ...] = ()  # numbered statements besides the one in the title


@dataclass(frozen=True, eq=False)
class Verdict:
    claim: Claim
    data: Data
    checks: list[Check]

    @classmethod
    def of(cls, claim: Claim, data: Data, **planted: Any) -> "Verdict":
        return cls(claim, data, claim.judge(data, **planted))

    def _outcome(self, role: str) -> str | None:
        passed = [check.passed for check in self.checks if check.role == role]
        return None if not passed else "holds" if all(passed) else "fails"

    @property
    def as_printed(self) -> str:
        outcome = self._outcome("printed") or "open"
        return "not-supported" if outcome == "fails" and self.claim.fault == "expectation" else outcome

    @property
    def corrected(self) -> str | None:
        return self._outcome("corrected")

    @property
    def as_expected(self) -> bool:
        """Whether both outcomes are the recorded ones, and every side remark checked out."""
        return (self.as_printed, self.corrected) == self.claim.expected and self._outcome("supporting") != "fails"


def discover(package: Any, attribute: str) -> list[Any]:
    """The value of `attribute` in every module of the package that has one."""
    names = [module.name for module in pkgutil.iter_modules(package.__path__) if module.name != "__main__"]
    modules = [importlib.import_module(f"{package.__name__}.{name}") for name in names]
    return [getattr(module, attribute) for module in modules if hasattr(module, attribute)]


def all_claims() -> list[Claim]:
    return sorted(discover(repro.claims, "CLAIM"), key=lambda claim: claim.place)
