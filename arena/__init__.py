"""Tournaments for learning in repeated Stackelberg games."""

from arena._driver import Driver
from arena._errors import InputError
from arena._file import File
from arena._foresight import Future, Turn
from arena._match import game, match, principal
from arena._params import param
from arena._protocol import NEVER, Agent, Move, Principal
from arena._registry import discover, hookimpl
from arena._result import MatchResult
from arena._results import Results
from arena._results_file import load
from arena._specs import Spec
from arena._tournament import tournament

__all__ = [
    "NEVER",
    "Agent",
    "Driver",
    "File",
    "Future",
    "InputError",
    "MatchResult",
    "Move",
    "Principal",
    "Results",
    "Spec",
    "Turn",
    "discover",
    "game",
    "hookimpl",
    "load",
    "match",
    "param",
    "principal",
    "tournament",
]
