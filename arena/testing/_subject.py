"""What is to be verified: a player, and the matches that it is tried in."""

import pickle
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from arena import _registry, _spec_text
from arena._errors import InputError
from arena._match import build_game, refusal
from arena._plugin import Kind
from arena._runner.quiet import forbid_stdout
from arena._specs import _LOCAL, Spec, resolve
from arena.testing._process import stream
from arena.testing._trials import AgentTrial, PrincipalTrial, Record, Trial

_PLAYERS: tuple[Kind, ...] = ("principal", "agent")
_OTHER_SHAPES = ("security:targets=5,resources=2",)


@dataclass(frozen=True)
class Request:
    """Each spec is its text, or a pickle made before any match could leave state in it."""

    player: str | bytes
    games: tuple[str | bytes, ...]
    rounds: int
    timeout: float

    def players(self) -> list[Spec]:
        """One player, unless a principal and an agent share the name."""
        if isinstance(self.player, bytes):
            return [pickle.loads(self.player)]
        head = _spec_text.split(self.player)[0]
        if _LOCAL.fullmatch(head):
            return [_local_player(self.player)]
        name = head.partition(":")[0]
        if kinds := [kind for kind in _PLAYERS if _registry.lookup(kind, name)]:
            return [resolve(kind, self.player) for kind in kinds]
        if _registry.lookup("game", name):
            raise InputError(f"'{name}' is a game. Only principals and agents can be verified")
        raise _registry.unknown(name, *_PLAYERS)


class Subject:
    def __init__(self, request: Request, player: Spec) -> None:
        self.request, self.player = request, player
        given = [pickle.loads(g) if isinstance(g, bytes) else g for g in request.games]
        make = PrincipalTrial if player._plugin._kind == "principal" else AgentTrial
        self.long: list[Trial] = []
        self.short: list[Trial] = []
        for spec in (resolve("game", game) for game in given or _built_in_games()):
            game, rounds = build_game(spec, 0), request.rounds
            if reason := refusal(player, game):
                if given:
                    raise InputError(f"{player} cannot play {spec}: it {reason}")
                continue
            self.long.append(make(player, str(spec), game, 0, rounds, "best"))
            # A second instance shows whatever was remembered about the first.
            other, rounds = build_game(spec, 1), min(rounds, rounds // 10 + 20)
            game, seed = (game, 0) if refusal(player, other) else (other, 1)
            self.short.append(make(player, str(spec), game, seed, rounds, "mostly best"))
        self.trials = self.long + self.short
        if not self.trials:
            raise InputError(f"{player} plays no built-in game. Name a game that it plays")

    @cached_property
    def records(self) -> list[Record]:
        """The first thing that this process plays."""
        return [trial.play() for trial in self.trials]

    @cached_property
    def backwards(self) -> list[Record]:
        """The same matches, played by a new process from the last to the first."""
        return self.elsewhere(-1)

    def elsewhere(self, step: int) -> list[Record]:
        kind, timeout = self.player._plugin._kind, self.request.timeout
        return list(stream(_replay, self.request, kind, step, timeout=timeout, hash_seed=2))[::step]


def _replay(request: Request, kind: Kind, step: int) -> Iterator[Record]:
    warnings.simplefilter("ignore")  # the first process has shown them
    subject = next(Subject(request, p) for p in request.players() if p._plugin._kind == kind)
    with forbid_stdout():
        for trial in subject.trials[::step]:
            yield trial.play()


def _built_in_games() -> list[str]:
    entries = [entry for entry in _registry.entries() if entry.package == _registry.BUILT_IN]
    return [*(e.plugin.name for e in entries if e.plugin._kind == "game"), *_OTHER_SHAPES]


def _local_player(text: str) -> Spec:
    """Of the two kinds' complaints, keep the one that is not about the kind."""
    try:
        return resolve("principal", text)
    except InputError as error:
        if not str(error).endswith(("not the principals", "defines no principal")):
            raise
    try:
        return resolve("agent", text)
    except InputError as error:
        message = str(error).replace("defines no agent", "defines no principal or agent")
        raise InputError(message) from None
