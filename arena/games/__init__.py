"""The game families: each has a `Game` for agents and a public `View` for principals."""

from arena.games._base import Equilibrium, Game, GameFactory, View
from arena.games._coverage import Coverage
from arena.games._security import SecurityGame, SecurityView

__all__ = [
    "Coverage",
    "Equilibrium",
    "Game",
    "GameFactory",
    "SecurityGame",
    "SecurityView",
    "View",
]
