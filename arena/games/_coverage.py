"""The coverage vectors that a defender can afford."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from fractions import Fraction
from typing import Self

from arena.games._base import SLACK


class Coverage(ABC):
    """A convex, downward-closed subset of [0, 1]^targets: the paper's X."""

    targets: int
    resources: float | None = None
    """The total coverage allowed, if that is the only constraint."""

    @abstractmethod
    def contains(self, point: Sequence[float], slack: float = SLACK) -> bool:
        """Whether `point` is in the set, give or take `slack`."""

    @abstractmethod
    def reach(self, point: Sequence[float], direction: Sequence[float]) -> float:
        """The longest step from `point` along a non-zero, non-negative `direction` in the set."""

    def _limits(self) -> Sequence[tuple[Sequence[Fraction], Fraction]]:
        """For a polytope: its constraints `weights . x <= bound` besides the unit cube's."""
        raise NotImplementedError(f"{type(self).__name__} is not a polytope")

    def __deepcopy__(self, memo: object) -> Self:
        return self


class Budget(Coverage):
    """Any coverage that adds up to at most `resources`."""

    resources: float

    def __init__(self, targets: int, resources: float) -> None:
        self.targets, self.resources = targets, resources

    def __str__(self) -> str:
        return f"between 0 and 1 on each target, and at most {self.resources:g} in all"

    def contains(self, point: Sequence[float], slack: float = SLACK) -> bool:
        return (
            sum(point) <= self.resources + slack
            and min(point) >= -slack
            and max(point) <= 1 + slack
        )

    def reach(self, point: Sequence[float], direction: Sequence[float]) -> float:
        to_cap = min((1 - x) / d for x, d in zip(point, direction) if d > 0)
        return max(0.0, min(to_cap, (self.resources - sum(point)) / sum(direction)))

    def _limits(self) -> Sequence[tuple[Sequence[Fraction], Fraction]]:
        return [([Fraction(1)] * self.targets, Fraction(str(self.resources)))]
