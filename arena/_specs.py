"""A spec: a plugin with its parameters, resolved from text or from Python objects."""

from __future__ import annotations

import hashlib
import os
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from arena import _registry, _spec_text
from arena._errors import InputError
from arena._file import File, read_file
from arena._local import load_class, read_script
from arena._params import param
from arena._plugin import Kind, Plugin
from arena._protocol import Player
from arena.games._base import Game, GameFactory, View

_LOCAL = re.compile(r"(?P<path>.+\.py)(?::(?P<name>\w*))?", re.IGNORECASE | re.DOTALL)
_IMPLIED_GAMES = {
    "label": "classification",
    "positive": "classification",
    "column": "pricing",
    "leader": "finite",
}
"""Parameters that settle which kind of game a bare path holds."""
_PATH = re.compile(r"[./\\]")


class Spec:
    """A plugin class and its parameters. Call it, as you would the class, to make an instance.

    `str(spec)` is its text, in one standard spelling.
    """

    def __init__(
        self, plugin: type[Plugin], params: dict[str, Any], local: tuple[File, str] | None = None
    ) -> None:
        self._plugin, self._params, self._local = plugin, params, local

    def __call__(self, *args: Any) -> Any:
        build: Callable[..., Any] = self._plugin
        return build(*args, **self._params)

    @property
    def omniscient(self) -> bool:
        """Whether this is a principal that asks for the optimum."""
        return bool(getattr(self._plugin, "omniscient", False))

    def refuses(self, view: View) -> str | None:
        """Why this player cannot play a game, if it cannot."""
        assert issubclass(self._plugin, Player)
        player = object.__new__(self._plugin)
        player._bind(self._params)
        return player.refuses(view)

    def __str__(self) -> str:
        return self._text(str)

    def __repr__(self) -> str:
        return f"<{self._plugin._kind} {self}>"

    def __deepcopy__(self, memo: object) -> Spec:
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        if self._local:
            return _reload, (*self._local, self._plugin._kind, self._params)
        return Spec, (self._plugin, self._params)

    def _text(self, path: Callable[[File], str]) -> str:
        """The spec's text, with each file's path written by `path`."""

        def show(value: Any) -> str:
            if isinstance(value, Spec):
                return f"({value._text(path)})" if value._params else value._text(path)
            return _show(path(value) if isinstance(value, File) else value)

        head = f"{path(self._local[0])}:{self._local[1]}" if self._local else self._plugin.name
        shown = {k: show(v) for k, v in self._params.items() if not isinstance(v, Game)}
        return _spec_text.join(head, shown)

    def _identity(self) -> str:
        """What the random streams depend on.

        Defaults are left out so that a new parameter changes no old result, and paths so that
        moving or re-saving a file changes none either.
        """
        declared = self._plugin._parameters
        shown = {
            key: value._identity() if isinstance(value, Spec) else _show(value)
            for key, value in sorted(self._params.items())
            if not isinstance(value, File | Game)
        }
        given = {k: text for k, text in shown.items() if text != _show(declared[k].default)}
        return _spec_text.join(self._plugin.name, given)

    def _stream(self, seed: int, purpose: str = "") -> np.random.Generator:
        """A random stream. It is seeded by a hash, so it does not reveal `seed`."""
        text = f"{seed}/{self._plugin._kind}/{self._identity()}/{purpose}"
        digest = hashlib.sha256(text.encode(errors="replace")).digest()
        return np.random.default_rng(int.from_bytes(digest[:16]))

    def _parts(self) -> Iterator[Spec]:
        """This spec and all that are nested in it, defaults included."""
        yield self
        for key, declared in self._plugin._parameters.items():
            if declared.type is Spec and (value := self._params.get(key, declared.default)):
                yield from declared.convert(value)._parts()

    def _paths(self) -> Iterator[str]:
        """The paths of the files and local plugins that this spec was read from."""
        for part in self._parts():
            values = (*part._params.values(), *(part._local or ()))
            yield from (value.path for value in values if isinstance(value, File))


def _show(value: Any) -> str:
    if isinstance(value, float):
        return repr(value).removesuffix(".0").replace("e-0", "e-")
    if value is None or isinstance(value, bool):
        return str(value).lower()
    return _spec_text.quote(str(value))


def _reload(file: File, name: str, kind: Kind, params: dict[str, Any]) -> Spec:
    return Spec(load_class(file, name, kind), params, (file, name))


class Custom(GameFactory):
    """A game that was built in Python."""

    game_object: Game | None = param(None)

    def build(self, rng: np.random.Generator) -> Game:
        assert self.game_object is not None
        return self.game_object


SpecLike = str | os.PathLike[str] | Spec | type[Plugin] | Game


def resolve(kind: Kind, value: Any, base: Path | None = None) -> Spec:
    """Turn a spec's text, a plugin class, a `Game` or a game file's path into a `Spec`.

    Relative paths start at `base`, by default the working directory.
    """
    if isinstance(value, str | os.PathLike):
        return _parse(kind, os.fspath(value), base)
    if isinstance(value, Game):
        value = Custom.spec(game_object=value)
    elif isinstance(value, type) and issubclass(value, Plugin):
        value = value.spec()
    if not isinstance(value, Spec) or value._plugin._kind != kind:
        raise InputError(f"the {kind} must be a spec's text or a {kind} class, not {value!r}")
    return value


def _parse(kind: Kind, text: str, base: Path | None) -> Spec:
    head, params = _spec_text.split(text)
    name = head.partition(":")[0]
    if name != head and len(name) > 1 and _registry.lookup(kind, name):
        raise InputError(f"'{text}': write parameters as {name}:key=value,key=value")
    if local := _LOCAL.fullmatch(head):
        script = read_script(local["path"], base)
        plugin = load_class(script, local["name"] or "", kind)
        return Spec(plugin, plugin._convert(params, base), (script, local["name"]))
    if kind == "game" and not _registry.lookup(kind, head) and _is_path(head, base):
        from arena.games._readers.detect import detect

        if "file" in params:
            raise InputError(f"'{text}' names two files")
        file = read_file(head, base)
        implied = next((_IMPLIED_GAMES[key] for key in params if key in _IMPLIED_GAMES), None)
        plugin = _registry.find(kind, implied or detect(file)).plugin
        return Spec(plugin, plugin._convert({**params, "file": file}, base))
    plugin = _registry.find(kind, head).plugin
    return Spec(plugin, plugin._convert(params, base))


def _is_path(head: str, base: Path | None) -> bool:
    return bool(_PATH.search(head)) or os.path.isfile(os.path.join(base or "", head))
