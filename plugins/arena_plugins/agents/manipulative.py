from typing import Any

import numpy as np
from numpy.typing import NDArray

from arena import NEVER, Agent, Turn, param
from arena.games import FiniteGame, SecurityView
from arena_plugins._fakes import (
    Responder,
    fake_attacker,
    fake_follower,
    misstated_cost,
    shading_buyer,
)


class Manipulative(Agent):
    """Patient: best responds throughout to the fake payoffs that earn it most.

    In security and finite games it works them out from the equilibrium that a learner would find.
    In pricing it shades its value, and in classification it misstates its cost, by the factor that
    does best when it simulates the principal. It is honest until the principal first listens.
    """

    source = "Gan et al. (2019); Birmpas et al. (2020)"
    steady = True

    margin: float | None = param(
        None,
        "How clearly the fake optimum beats the others: 0.01 of coverage in security games and "
        "0.001 of the principal's payoff in finite games, by default.",
        gt=0,
        le=1,
    )
    factors: int = param(8, "How many false factors to simulate.", ge=1, le=1000)
    window: int = param(100_000, "The most rounds to simulate for each factor.", ge=1, le=10**9)

    def start(self) -> None:
        self.fake: Responder = self.game.best_response
        self.factor, self.chosen = 1.0, False

    def respond(self, turn: Turn) -> Any:
        if not self.chosen and turn.delay != NEVER:
            self.fake, self.chosen = self._choose(turn), True
        return self.fake(turn.action, turn.draw)

    def respond_all(self, action: Any, draws: NDArray[Any]) -> NDArray[np.intp]:
        if self.game.view.family == "pricing":
            return self.game.best_responses(action / self.factor, draws)
        if self.game.random:
            return np.array([self.fake(action, draw) for draw in draws.tolist()])
        return np.full(len(draws), self.fake(action, None))

    def notes(self) -> dict[str, bool | int | float | str]:
        return {"factor": self.factor} if self.factor != 1 else {}

    def _choose(self, turn: Turn) -> Responder:
        game, steps = self.game, range(self.factors)
        if isinstance(game.view, SecurityView):
            return fake_attacker(game, game.view, self.margin or 0.01)
        if isinstance(game, FiniteGame):
            return fake_follower(game, self.margin or 0.001)
        if game.view.family == "pricing":
            pose, factors = shading_buyer, [max(k / self.factors, 1e-9) for k in steps]
        elif game.view.family == "classification":
            pose, factors = misstated_cost, [2 * k / self.factors for k in steps]
        else:
            return game.best_response
        seed = int(self.rng.integers(2**63))
        self.factor = max(
            dict.fromkeys([1.0, *factors]), key=lambda f: self._simulate(turn, pose(game, f), seed)
        )
        return pose(game, self.factor)

    def _simulate(self, turn: Turn, fake: Responder, seed: int) -> float:
        def reply(action: Any, draw: Any) -> tuple[Any, float]:
            response = fake(action, draw)
            return response, self.game.agent_payoff(action, response, draw)

        future = turn.fork(np.random.default_rng(seed))
        return future.play(reply, range(self.window + 1), turn.round, turn.round + self.window)
