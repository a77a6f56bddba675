"""What a tournament was asked to play, and what came of it."""

import msgspec

from arena._result import MatchResult


class Board(msgspec.Struct, kw_only=True, frozen=True):
    """One game's round robin. Specs are in their standard spelling, as in `MatchResult`."""

    game: str
    principals: list[str]
    agents: list[str]
    rounds: int
    seed: int
    """The first seed."""
    seeds: int
    """How many consecutive seeds."""
    unranked: list[str] = []
    """The omniscient principals."""
    refusals: dict[str, str] = {}
    """For each principal or agent that cannot play this game, why."""
    warnings: list[str] = []
    """The learners' assumptions that the game breaks."""


class Suite(msgspec.Struct, kw_only=True, frozen=True):
    """A tournament's whole definition: enough to play it again. No two boards share a game."""

    name: str
    boards: list[Board]


class Results(msgspec.Struct, kw_only=True, frozen=True):
    """A tournament's matches, in the order game, principal, agent, seed."""

    suite: Suite
    versions: dict[str, str]
    """Python and the packages that produced the results."""
    matches: list[MatchResult]
