"""The exact equilibrium of a linear security game over a polytope, in fractions.

The defender's best coverage is the least one that minimises the attacker's best payoff
(Haghtalab et al., Proposition 3.5), so it is enough to lower that payoff until a limit binds.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

Limit = tuple[Sequence[Fraction], Fraction]


class Target(NamedTuple):
    defender_covered: Fraction
    defender_uncovered: Fraction
    attacker_covered: Fraction
    attacker_uncovered: Fraction

    @property
    def drop(self) -> Fraction:
        return self.attacker_uncovered - self.attacker_covered


class Solution(NamedTuple):
    value: Fraction
    coverage: list[Fraction]
    response: int
    level: Fraction
    """The attacker's payoff."""


def solve_linear(targets: Sequence[Target], limits: Sequence[Limit]) -> Solution:
    floor = max(target.attacker_covered for target in targets)
    order = [y for y, target in enumerate(targets) if target.attacker_uncovered > floor]
    order.sort(key=lambda y: targets[y].attacker_uncovered, reverse=True)
    level = max([floor, *(_lowest_level(targets, order, limit, floor) for limit in limits)])

    coverage = [Fraction(0)] * len(targets)
    for y in order:
        if targets[y].attacker_uncovered > level:
            coverage[y] = (targets[y].attacker_uncovered - level) / targets[y].drop
    attacked = [y for y, target in enumerate(targets) if target.attacker_uncovered >= level]

    # Covering a target that the attacker values regardless does not drive the attack away.
    flat = [y for y in attacked if not targets[y].drop]
    spare = [(w, bound - sum(a * x for a, x in zip(w, coverage))) for w, bound in limits if flat]
    most = {y: min([Fraction(1), *(left / w[y] for w, left in spare if w[y])]) for y in flat}

    def value(y: int) -> Fraction:
        covered, uncovered = targets[y][:2]
        return uncovered + (covered - uncovered) * most.get(y, coverage[y])

    # Comparing long fractions is slow, and rounding keeps their order.
    rounded = {y: float(value(y)) for y in attacked}
    top = max(rounded.values())
    response = max((y for y in attacked if rounded[y] == top), key=value)
    coverage[response] = most.get(response, coverage[response])
    return Solution(value(response), coverage, response, level)


def _lowest_level(
    targets: Sequence[Target], order: Sequence[int], limit: Limit, floor: Fraction
) -> Fraction:
    """The lowest payoff that one limit lets the defender hold the targets in `order` to."""
    weights, bound = limit
    level, rate, cost = floor, Fraction(0), -bound
    for y in order:
        if not weights[y]:
            continue
        if rate and targets[y].attacker_uncovered <= level:
            break
        rate += weights[y] / targets[y].drop
        cost += weights[y] * targets[y].attacker_uncovered / targets[y].drop
        level = cost / rate
    return level
