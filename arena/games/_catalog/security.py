"""Linear security games with a budget of resources."""

import numpy as np

from arena._errors import InputError
from arena._file import File
from arena._params import param
from arena.games._base import GameFactory
from arena.games._security import MAX_TARGETS, SecurityGame


class Security(GameFactory):
    """A linear security game, random or from a table of targets.

    In a random game the defender gets a uniform value in [low, high] for an attack on a covered
    target, the attacker an independent one for an uncovered target, and both get 0 otherwise.
    """

    source = "Haghtalab, Lykouris, Nietert and Wei (2022), Appendix D"

    targets: int = param(3, "The number of targets.", ge=1, le=MAX_TARGETS)
    resources: int = param(1, "How many targets can be covered at once.", ge=1, le=10**6)
    low: float = param(0.25, "The least value of a target.", ge=0, le=1e12)
    high: float = param(0.75, "The greatest value of a target.", gt=0, le=1e12)
    file: File | None = param(None, "A CSV or xlsx table of targets, instead of random values.")

    def build(self, rng: np.random.Generator) -> SecurityGame:
        if self.file is not None:
            from arena.games._readers.security import read_targets

            self._refuse_with_file("targets", "low", "high")
            names, *payoffs = read_targets(self.file)
            return SecurityGame(*payoffs, resources=self.resources, names=names)
        if self.low > self.high:
            raise InputError(f"low ({self.low:g}) is above high ({self.high:g})")
        defender, attacker = rng.uniform(self.low, self.high, (2, self.targets)).tolist()
        zeros = [0.0] * self.targets
        return SecurityGame(defender, zeros, zeros, attacker, resources=self.resources)


class SecuritySymmetric(GameFactory):
    """The paper's Setting 1: a successful attack or defence is worth 1, and anything else 0."""

    source = "Haghtalab, Lykouris, Nietert and Wei (2022), Appendix C"

    targets: int = param(3, "The number of targets.", ge=1, le=MAX_TARGETS)
    resources: int = param(1, "How many targets can be covered at once.", ge=1, le=10**6)
    noise: float = param(0.0, "Lower each value by a random amount up to this.", ge=0, lt=1)

    def build(self, rng: np.random.Generator) -> SecurityGame:
        values = (1 - self.noise * rng.random(self.targets)).tolist()
        zeros = [0.0] * self.targets
        return SecurityGame(values, zeros, zeros, values, resources=self.resources)
