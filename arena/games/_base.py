"""What every game family provides."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np

from arena._errors import InputError
from arena._plugin import Plugin

if TYPE_CHECKING:
    from numpy.typing import NDArray

SLACK = 1e-9
"""How far outside the action set rounding may carry an action."""
TIE = 2.0**-46
"""Payoffs this close, relative to the largest, are equal: about 64 rounding errors."""
_WHOLE = (int, np.integer, np.bool_)


@dataclass(frozen=True)
class Equilibrium:
    """The principal's best commitment, the response to it, and its payoff per round.

    `response` is `None` where it depends on the agent's draw.
    """

    value: float
    action: Any
    response: Any


class View(ABC):
    """The public side of a game. It never changes, so copies of a principal share it."""

    family: ClassVar[str]

    @abstractmethod
    def check(self, action: Any) -> Any:
        """Return `action` as a float or a tuple of floats, or raise `ValueError` saying why not."""

    @abstractmethod
    def payoff(self, action: Any, response: Any) -> float:
        """The principal's payoff, rescaled to [0, 1] if the game's own units go beyond that."""

    @abstractmethod
    def sample(self, rng: np.random.Generator) -> Any:
        """A random action."""

    @abstractmethod
    def grid(self, size: int) -> list[Any]:
        """At least one and at most `size` actions, spread over the action set."""

    def __deepcopy__(self, memo: object) -> Self:
        return self


class Game(ABC):
    """A whole game, in its own units. Agents see it; principals see only `view`.

    A `draw` is the agent's private value or type in one round, and `None` unless `random`.
    """

    view: View
    choices: int | None
    """The number of responses, which are then 0, 1, and so on. `None` if they are continuous."""
    agent_range: tuple[float, float]
    """Bounds on the agent's payoff from a best response, over all actions and draws."""
    agent_scale: float = 1.0
    """One unit of the agent's rescaled payoff, in the game's own units."""
    tie: float = TIE
    """Two of the agent's payoffs are equal if they differ by no more than this."""
    random: bool = False
    """Whether the agent's payoffs are drawn anew in each round."""
    warnings: Sequence[str] = ()
    """The learners' assumptions that this game breaks."""

    @abstractmethod
    def solve(self) -> Equilibrium:
        """The exact strong Stackelberg equilibrium."""

    @abstractmethod
    def best_response(self, action: Any, draw: Any = None) -> Any:
        """The agent's best response, with ties broken for the principal."""

    @abstractmethod
    def principal_payoff(self, action: Any, response: Any) -> float: ...

    @abstractmethod
    def agent_payoff(self, action: Any, response: Any, draw: Any = None) -> float: ...

    def responses(self, action: Any, draw: Any, loss: float, sizes: int = 3) -> list[Any]:
        """The responses that give up at most `loss` against a best response, which is included.

        Where responses are continuous, a stated finite set with `sizes` sizes of lie each way.
        """
        payoffs = [self.agent_payoff(action, y, draw) for y in range(self.choices or 0)]
        least = max(payoffs) - max(loss, self.tie)
        return [y for y, payoff in enumerate(payoffs) if payoff >= least]

    def noisy_response(
        self, action: Any, draw: Any, temperature: float, rng: np.random.Generator
    ) -> Any:
        """A response drawn with probability proportional to exp(payoff / temperature)."""
        payoffs = [self.agent_payoff(action, y, draw) for y in range(self.choices or 0)]
        best = max(payoffs)
        odds = np.cumsum([math.exp((payoff - best) / temperature) for payoff in payoffs])
        return int(np.searchsorted(odds, rng.random() * odds[-1], side="right"))

    def agent_payoffs(self, action: Any, draws: NDArray[Any]) -> NDArray[np.float64]:
        """With finitely many responses: a table with a row per draw and a column per response."""
        columns = range(self.choices or 0)
        if self.random:
            rows = [[self.agent_payoff(action, y, d) for y in columns] for d in draws.tolist()]
            return np.array(rows)
        row = np.array([self.agent_payoff(action, y) for y in columns])
        return np.broadcast_to(row, (len(draws), len(row)))

    def best_responses(self, action: Any, draws: NDArray[Any]) -> NDArray[np.intp]:
        """With finitely many responses: `best_response` for each draw."""
        if not self.random:
            return np.full(len(draws), self.best_response(action), dtype=np.intp)
        table = self.agent_payoffs(action, draws)
        tied = table >= table.max(axis=1, keepdims=True) - self.tie
        liking = [self.principal_payoff(action, y) for y in range(table.shape[1])]
        best: NDArray[np.intp] = np.where(tied, liking, -np.inf).argmax(axis=1)
        return best

    def draw(self, rng: np.random.Generator, count: int) -> NDArray[Any]:
        """`count` independent draws, as a flat array of numbers. Only if `random`."""
        raise NotImplementedError(f"{type(self).__name__} has no random draws")

    # The methods below serve the arena itself, not plugins.

    def _check_response(self, response: Any, draw: Any) -> Any:
        """Return `response` in its plain form, or raise `ValueError` saying why it is not one."""
        choices = self.choices or 0
        if isinstance(response, _WHOLE) and 0 <= int(response) < choices:
            return int(response)
        raise ValueError(f"a response is a whole number from 0 to {choices - 1}")

    def _views(self) -> Iterator[View]:
        """`view`, then this game as a member of any other family that it belongs to."""
        yield self.view

    def _benchmark(self, draws: Iterable[NDArray[Any]]) -> Equilibrium:
        """What a match is scored against, given all of its draws in chunks."""
        return self.solve()

    def _expected_payoff(self, action: Any) -> float | None:
        """The principal's mean payoff against a best response, where scoring can use it to
        remove the luck of the draws."""
        return None

    def _export_action(self, action: Any) -> float | list[float]:
        """An action as results show it: in the user's units."""
        return list(action) if isinstance(action, tuple) else float(action)

    @abstractmethod
    def _action_names(self) -> Sequence[str]:
        """The user's name for each coordinate of an action."""

    @abstractmethod
    def _response_name(self, response: Any) -> str:
        """The user's name for a response."""


class GameFactory(Plugin):
    """A game plugin: it makes one game for each seed, from its parameters."""

    _kind = "game"

    def __init__(self, **params: Any) -> None:
        self._bind(params)

    def build(self, rng: np.random.Generator) -> Game:
        """Return the game, taking all randomness from `rng`. Raise `InputError` for bad input."""
        raise NotImplementedError(f"{type(self).__name__} does not define build()")

    def _refuse_with_file(self, *names: str) -> None:
        """Refuse parameters that a file would silently override."""
        for name in names:
            if getattr(self, name) != self._parameters[name].default:
                raise InputError(f"{name} cannot be set together with a file")


def unit_scale(payoffs: Iterable[float]) -> tuple[float, float]:
    """The offset and span that map a player's payoffs into [0, 1]; (0, 1) if they lie there."""
    values = list(payoffs)
    low, high = min(values), max(values)
    return (0.0, 1.0) if low >= 0 and high <= 1 else (low, high - low or 1.0)


def power_of_two(value: float, *, up: bool) -> float:
    """A positive `value` rounded up or down to a power of two."""
    mantissa, exponent = math.frexp(value)
    return math.ldexp(1.0, exponent if up and mantissa > 0.5 else exponent - 1)


def as_vector(action: Any, length: int) -> tuple[float, ...]:
    """`action` as a tuple of `length` finite floats, or a `ValueError`."""
    if isinstance(action, np.ndarray):
        action = action.tolist()
    if not isinstance(action, tuple | list) or len(action) != length:
        raise ValueError(f"expected a sequence of {length} numbers")
    # Summing also refuses text, which float() would accept.
    if not math.isfinite(sum(action)):
        raise ValueError("it is not finite")
    return tuple(map(float, action))


def simplex_grid(dimension: int, size: int) -> list[tuple[float, ...]]:
    """The finest even lattice of at most `size` points on the probability simplex.

    If the corners alone are too many, the centre and the first few corners.
    """
    from itertools import combinations_with_replacement, islice

    steps = 1
    while dimension > 1 and math.comb(steps + dimension, dimension - 1) <= size:
        steps += 1
    picks = islice(combinations_with_replacement(range(dimension), steps), size)
    points = [tuple((np.bincount(pick, minlength=dimension) / steps).tolist()) for pick in picks]
    if dimension > size:
        points[-1] = (1 / dimension,) * dimension
    return points
