"""A statement of the paper, with what the data say about it."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum


class Conclusion(StrEnum):
    HOLDS = "holds"
    FAILS = "fails"
    UNDECIDED = "undecided"

    @classmethod
    def of_all(cls, parts: Iterable["Conclusion"]) -> "Conclusion":
        """A statement holds if it has parts and all hold, and fails if one does."""
        outcomes = set(parts)
        if cls.FAILS in outcomes:
            return cls.FAILS
        return cls.HOLDS if outcomes == {cls.HOLDS} else cls.UNDECIDED


@dataclass(frozen=True)
class Verdict:
    statement: str
    outcome: Conclusion
    evidence: tuple[str, ...]

    @classmethod
    def of(cls, statement: str, holds: object, evidence: str) -> "Verdict":
        return cls(statement, Conclusion.HOLDS if holds else Conclusion.FAILS, (evidence,))

    def text(self, indent: int = 0) -> str:
        lines = [f"{self.outcome}: {self.statement}", *(f"    {line}" for line in self.evidence)]
        return "\n".join(" " * indent + line for line in lines)
