import math

from arena import param
from arena_plugins._paper import PAPER
from arena_plugins._patient import Patient
from arena_plugins._weights import running_total


class Discounting(Patient):
    """Lies when that raises its discounted payoff, supposing it best responds afterwards.

    A round that is t rounds away has the weight gamma^t.
    """

    source = f"{PAPER}, Section 4.3"

    gamma: float = param(0.85, "The discount factor.", gt=0, lt=1)

    def start(self) -> None:
        gamma = self.gamma
        # Beyond this, the weights add up to less than a rounding error.
        rounds = min(self.horizon, math.ceil(math.log(2**-53) / math.log(gamma)))
        self.weights = running_total(rounds, lambda t: gamma**t)
        super().start()
