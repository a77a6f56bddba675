"""The game families: each has a `Game` for agents and a public `View` for principals."""

from arena.games._base import Equilibrium, Game, GameFactory, View
from arena.games._classification import ClassificationGame, ClassificationView
from arena.games._coverage import Budget, Coverage
from arena.games._finite import FiniteGame, FiniteView
from arena.games._pricing import PricingGame, PricingView
from arena.games._security import SecurityGame, SecurityView

__all__ = [
    "Budget",
    "ClassificationGame",
    "ClassificationView",
    "Coverage",
    "Equilibrium",
    "FiniteGame",
    "FiniteView",
    "Game",
    "GameFactory",
    "PricingGame",
    "PricingView",
    "SecurityGame",
    "SecurityView",
    "View",
]
