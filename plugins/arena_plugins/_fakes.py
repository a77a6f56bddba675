"""The fake payoffs that earn a patient agent most at the equilibrium a learner would find."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from arena.games import FiniteGame, Game, SecurityView

Responder = Callable[[Any, Any], Any]


def fake_attacker(game: Game, view: SecurityView, margin: float) -> Responder:
    """Pose as the defender's exact opposite, but for one target (Gan et al., 2019).

    Against a zero-sum attacker the defender plays its maximin coverage, and is indifferent
    between the targets. The chosen target is made to look a little more tempting, so that it
    ends with `margin` more coverage and becomes the defender's favourite.
    """
    targets, scratch = range(view.targets), [0.0] * view.targets

    def gain(target: int, coverage: float) -> float:
        scratch[target] = coverage
        return view.payoff(scratch, target)

    def needed(target: int, level: float) -> float:
        return _bisect(lambda coverage: gain(target, coverage) < level)[1]

    def least_cover(level: float, fixed: dict[int, float]) -> list[float]:
        return [fixed[y] if y in fixed else needed(y, level) for y in targets]

    def maximin(fixed: dict[int, float]) -> float:
        most = min((gain(y, 1.0) for y in targets if y not in fixed), default=1.0)
        return _bisect(lambda m: m <= most and view.coverage.contains(least_cover(m, fixed), 0.0))[
            0
        ]

    def padded(target: int, coverage: float) -> float:
        # Perturb passes over a target with less than half the minimum width.
        wanted = max(coverage + margin, 0.6 * view.width_bound)
        alone = [float(y == target) for y in targets]
        return min(wanted, view.coverage.reach([0.0] * view.targets, alone))

    cover = [padded(y, x) for y, x in enumerate(least_cover(maximin({}), {}))]
    chosen = max(targets, key=lambda y: game.agent_payoff(cover, y))
    if game.agent_payoff(cover, chosen) <= _honest_payoff(game):
        return game.best_response
    lure = max(0.0, gain(chosen, cover[chosen]) - maximin({chosen: cover[chosen]}))

    def respond(action: Sequence[float], draw: None) -> int:
        gains = [view.payoff(action, y) for y in targets]
        return chosen if gains[chosen] - lure <= min(gains) else gains.index(min(gains))

    return respond


def _bisect(holds: Callable[[float], bool]) -> tuple[float, float]:
    """The two sides of the point in [0, 1] up to which `holds` is true."""
    low, high = 0.0, 1.0
    if not holds(low):
        return low, low
    for _ in range(32):
        middle = (low + high) / 2
        low, high = (middle, high) if holds(middle) else (low, middle)
    return low, high


def fake_follower(game: FiniteGame, margin: float) -> Responder:
    """Induce the best outcome that gives the leader over its maximin (Birmpas et al., 2020)."""
    leader, follower = np.array(game.view.matrix), game.agent_matrix
    rows, columns = leader.shape
    if columns == 1:
        return game.best_response
    # The variables are the leader's strategy and the payoff that it guarantees.
    guarantee = np.column_stack([-leader.T, np.ones(columns)])
    maximin = _maximise(np.eye(rows + 1)[-1], guarantee, np.zeros(columns), rows)[-1]

    best, choice = _honest_payoff(game) + game.tie, None
    for column in np.flatnonzero(leader.max(axis=0) > maximin + margin):
        if follower[:, column].max() > best:
            worth = follower[:, column] / game.agent_scale
            mix = _maximise(worth, -leader[None, :, column], np.array([-maximin - margin]), rows)
            if mix @ follower[:, column] > best:
                best, choice = mix @ follower[:, column], (column, mix)
    if choice is None:
        return game.best_response
    column, mix = choice
    gains = mix @ leader
    value, gains[column] = gains[column], np.inf
    # The leader would be indifferent along a whole edge. A tilt makes `mix` its only optimum.
    tilt = (follower[:, column] - best) / game.agent_scale * (value - maximin) / 2
    steepness = 2 * (np.ptp(leader) + 1) / (value - maximin)
    fake = -leader
    fake[:, column] = -leader[:, gains.argmin()] + steepness * (value + tilt - leader[:, column])
    return FiniteGame(leader.tolist(), fake.tolist()).best_response


def _maximise(objective: Any, matrix: Any, limits: Any, rows: int) -> Any:
    """Solve an LP whose first `rows` variables are a mixed strategy."""
    from scipy.optimize import linprog

    total = [np.arange(len(objective)) < rows]
    solved = linprog(-objective, A_ub=matrix, b_ub=limits, A_eq=total, b_eq=[1], method="highs")
    if not solved.success:
        raise ArithmeticError(f"the LP solver failed: {solved.message}")
    return solved.x


def _honest_payoff(game: Game) -> float:
    optimum = game.solve()
    return game.agent_payoff(optimum.action, optimum.response)


def shading_buyer(game: Game, factor: float) -> Responder:
    """Buy as if each value were `factor` times what it is."""
    return lambda price, draw: game.best_response(price / factor, draw)


def misstated_cost(game: Game, factor: float) -> Responder:
    """Move the features `factor` times as far as is best, as if the cost were divided by it."""

    def respond(weights: Sequence[float], draw: int) -> Any:
        return game.best_response([factor * weight for weight in weights], draw)

    return respond
