"""The built-in players. They use only arena's public API, and register like anyone else's."""

import arena
from arena_plugins._exact import exact_search
from arena_plugins.principals.reductions import Cycled, Delayed

__all__ = ["Cycled", "Delayed", "exact_search"]


@arena.hookimpl
def arena_principals() -> list[type]:
    return arena.discover("arena_plugins.principals")


@arena.hookimpl
def arena_agents() -> list[type]:
    return arena.discover("arena_plugins.agents")
