"""The look-ahead agent that maximises its own discounted payoff."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from arena import Future, Turn, param
from arena_plugins._lookahead import Lookahead


class Patient(Lookahead):
    depth: int = param(1, "How many rounds, from this one on, may hold a lie.", ge=1, le=8)

    def start(self) -> None:
        low, high = self.game.agent_range
        self.spread = high - low
        self.margin = 16 * self.game.tie
        self.score = self.game.agent_payoff  # type: ignore[method-assign]
        super().start()

    def plan_length(self) -> int:
        return self.depth

    def candidates(self, at: Turn | Future, best: Any, stake: float) -> list[Any]:
        if stake <= self.margin:
            return [best]
        # Proposition 2.1: a lie that loses more now than the future can repay is never chosen.
        lies = self.game.responses(at.action, at.draw, stake, self.sizes)
        return [best, *(response for response in lies if response != best)]

    def respond_all(self, action: Any, draws: NDArray[Any]) -> NDArray[np.intp]:
        return self.game.best_responses(action, draws)
