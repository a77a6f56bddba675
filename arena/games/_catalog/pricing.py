"""Posted-price games."""

import numpy as np

from arena._errors import InputError
from arena._file import File
from arena._params import param
from arena.games._base import GameFactory
from arena.games._demand import CurveName
from arena.games._exact import MAX_PAYOFF
from arena.games._pricing import PricingGame

_SOURCE = "Kleinberg and Leighton (2003); Haghtalab, Lykouris, Nietert and Wei (2022), Section 5.1"


class PricingFixed(GameFactory):
    """A seller faces a buyer whose value never changes."""

    source = _SOURCE

    value: float | None = param(
        None, "The buyer's value. By default uniform in [0.1, 0.9], by seed.", ge=0, le=MAX_PAYOFF
    )

    def build(self, rng: np.random.Generator) -> PricingGame:
        return PricingGame([rng.uniform(0.1, 0.9) if self.value is None else self.value])


class Pricing(GameFactory):
    """A seller faces a buyer whose value is drawn anew in each round.

    Values follow Beta(1, 1) for uniform demand, Beta(2, 1) for concave, Beta(1, 2) for convex,
    Beta(2, 2) for bell, and an even mix of Beta(2, 6) and Beta(6, 2) for bimodal.
    """

    source = _SOURCE

    demand: CurveName = param("uniform", "The demand curve.")
    file: File | None = param(None, "A table of observed values to draw from instead.")
    column: str | None = param(None, "The file's column of values, if it has several.")

    def build(self, rng: np.random.Generator) -> PricingGame:
        if self.file is None:
            if self.column is not None:
                raise InputError("column needs a file")
            return PricingGame(self.demand)
        from arena.games._readers.pricing import read_values

        self._refuse_with_file("demand")
        return PricingGame(read_values(self.file, self.column))
