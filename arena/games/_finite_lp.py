"""One linear program: maximise `gains @ x` over mixed strategies x with `walls @ x <= 0`.

HiGHS guesses which strategies and walls matter. The answer is then worked out on those in
integers, and any others that refute it are added, so a wrong guess costs only time.

Both solve the program with all gains made positive and `sum(x) <= 1`. That form always has an
optimum, and the optimum is x = 0 just when no mixed strategy is feasible.
"""

from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from arena.games._finite_lifting import Integers, solve_system

_WORTH_LIFTING = 10


class Guess(NamedTuple):
    mix: NDArray[np.float64]
    prices: NDArray[np.float64]
    """The walls' dual multipliers, none negative."""


class _Vertex(NamedTuple):
    """A primal and a dual solution. Each is known up to a positive factor of its own."""

    mix: Integers
    prices: Integers
    value: int
    unit: int
    """The denominator of `prices` and `value`."""


def guess(gains: NDArray[np.float64], walls: NDArray[np.float64]) -> Guess | None:
    """HiGHS's solution, or `None` if it fails. That says nothing about feasibility."""
    from scipy.optimize import linprog

    span = float(np.ptp(gains)) or float(abs(gains[0])) or 1.0
    sizes = abs(walls).max(axis=1)
    sizes[sizes == 0] = 1.0
    solved = linprog(
        -1 - (gains - gains.min()) / span,
        A_ub=np.vstack([walls / sizes[:, None], np.ones(len(gains))]),
        b_ub=np.append(np.zeros(len(walls)), 1.0),
        method="highs-ds",
        options={"presolve": False},
    )
    if not solved.success:
        return None
    with np.errstate(over="ignore"):
        prices = np.maximum(-solved.ineqlin.marginals[:-1], 0.0) * span / sizes
    return Guess(np.asarray(solved.x), prices)


def maximise(gains: Integers, walls: Integers, hint: Guess | None = None) -> list[Fraction] | None:
    """An exactly optimal mixed strategy, or `None` if it is proved that none is feasible."""
    gains = gains - gains.min() + 1
    used = np.flatnonzero(hint.mix > 0).tolist() if hint else []
    used = used or [int(gains.argmax())]
    binding = np.flatnonzero(hint.prices > 0).tolist() if hint else []
    while True:
        part = walls[binding][:, used]
        vertex = _lift(gains[used], part) or _pivot(gains[used], part)
        breaches = walls[:, used] @ vertex.mix
        profits = gains * vertex.unit - vertex.prices @ walls[binding] - vertex.value
        more_walls, more_used = _largest(breaches, len(binding)), _largest(profits, len(used))
        if not more_walls and not more_used:
            break
        binding, used = binding + more_walls, used + more_used
    if not vertex.value:
        return None
    total, weights = vertex.mix.sum(), dict(zip(used, vertex.mix))
    return [Fraction(weights.get(row, 0), total) for row in range(len(gains))]


def _largest(values: Integers, held: int) -> list[int]:
    """Where the largest positive values are: enough to grow a set of `held` by a half."""
    places: list[int] = np.flatnonzero(values > 0).tolist()
    return sorted(places, key=lambda place: -values[place])[: 3 + held // 2]


def _lift(gains: Integers, walls: Integers) -> _Vertex | None:
    """The vertex where every wall binds, if the program is large and that vertex is optimal."""
    count = len(gains)
    if count < _WORTH_LIFTING or count != len(walls) + 1:
        return None
    matrix = np.vstack([walls, np.ones(count, dtype=object)])
    primal = solve_system(matrix, np.array([0] * len(walls) + [1], dtype=object))
    if primal is None or primal[0].min() < 0:
        return None
    dual = solve_system(matrix.T, gains)
    if dual is None or dual[0].min() < 0:
        return None
    return _Vertex(primal[0], dual[0][:-1], dual[0][-1], dual[1])


def _pivot(gains: Integers, walls: Integers) -> _Vertex:
    """The dual simplex method, on a table of integers over the common denominator `unit`."""
    count, height = len(gains), len(walls)
    table = [[*wall, 0] for wall in walls.tolist()]
    table += [[1] * (count + 1), [*(-gains).tolist(), 0]]
    # The variables are numbered: the strategies, then the walls' slacks, then the sum's.
    outside, inside = list(range(count)), list(range(count, count + height + 1))
    unit, row, column = 1, height, int(gains.argmax())
    while True:
        stalled = not table[-1][column]
        unit = _exchange(table, row, column, unit)
        inside[row], outside[column] = outside[column], inside[row]
        short = [k for k in range(height + 1) if table[k][-1] < 0]
        if not short:
            break
        # Bland's rule, whenever the value stands still, prevents cycling.
        row = min(short, key=lambda k: inside[k] if stalled else table[k][-1])
        line, costs, column = table[row], table[-1], -1
        for k in sorted(range(count), key=outside.__getitem__):
            if line[k] < 0 and (column < 0 or costs[k] * line[column] > costs[column] * line[k]):
                column = k
    values = {variable: line[-1] for variable, line in zip(inside, table)}
    prices = dict(zip(outside, table[-1]))
    return _Vertex(
        np.array([values.get(k, 0) for k in range(count)], dtype=object),
        np.array([prices.get(count + k, 0) for k in range(height)], dtype=object),
        table[-1][-1],
        unit,
    )


def _exchange(table: list[list[int]], row: int, column: int, unit: int) -> int:
    """Pivot in place, and return the new denominator. Every division is exact."""
    sign = 1 if table[row][column] > 0 else -1
    line = table[row] = [sign * entry for entry in table[row]]
    pivot = line[column]
    for k, other in enumerate(table):
        if k != row:
            factor = other[column]
            table[k] = [(a * pivot - factor * b) // unit for a, b in zip(other, line)]
            table[k][column] = -sign * factor
    line[column] = sign * unit
    return pivot
