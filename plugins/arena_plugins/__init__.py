"""The built-in players. They use only arena's public API, and register like anyone else's."""

import arena


@arena.hookimpl
def arena_principals() -> list[type]:
    return arena.discover("arena_plugins.principals")


@arena.hookimpl
def arena_agents() -> list[type]:
    return arena.discover("arena_plugins.agents")
