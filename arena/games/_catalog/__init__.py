"""The built-in games, registered like any other plugin."""

import arena


@arena.hookimpl
def arena_games() -> list[type]:
    return arena.discover(__name__)
