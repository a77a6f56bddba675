"""Finds plugins through the `arena` entry points, and looks them up by name."""

import functools
import importlib
import pkgutil
import re
import warnings
from dataclasses import dataclass

import pluggy

from arena._errors import InputError, describe, suggest
from arena._plugin import Kind, Plugin

KINDS: tuple[Kind, ...] = ("principal", "agent", "game")

hookimpl = pluggy.HookimplMarker("arena")
_hookspec = pluggy.HookspecMarker("arena")


class _Hooks:
    @_hookspec
    def arena_principals(self) -> list[type] | None:
        """Return `Principal` subclasses."""

    @_hookspec
    def arena_agents(self) -> list[type] | None:
        """Return `Agent` subclasses."""

    @_hookspec
    def arena_games(self) -> list[type] | None:
        """Return `GameFactory` subclasses."""


class PluginWarning(UserWarning):
    """An installed plugin could not be loaded, or its name is taken."""


@dataclass(frozen=True)
class Entry:
    plugin: type[Plugin]
    package: str
    version: str


def discover(package: str) -> list[type]:
    """Every plugin class defined in a package's modules, skipping names that start with `_`."""
    found: list[type] = []
    for module in pkgutil.iter_modules(importlib.import_module(package).__path__):
        if not module.name.startswith("_"):
            name = f"{package}.{module.name}"
            found += [
                value
                for key, value in vars(importlib.import_module(name)).items()
                if isinstance(value, type) and issubclass(value, Plugin)
                if value.__module__ == name and not key.startswith("_")
            ]
    return found


def normalise(name: str) -> str:
    return re.sub(r"[-_ ]", "", name).casefold()


@functools.cache
def entries() -> tuple[Entry, ...]:
    """All installed plugins, in an order that does not depend on the file system."""
    from importlib.metadata import entry_points

    points = [
        (point.dist.name if point.dist else point.module, point.name, point)
        for point in entry_points(group="arena")
    ]
    found: list[Entry] = []
    for package, name, point in sorted(points, key=lambda item: item[:2]):
        try:
            version = point.dist.version if point.dist else ""
            found += [Entry(plugin, package, version) for plugin in _load(point.load())]
        except (Exception, SystemExit) as error:
            message = f"plugin '{name}' of {package} was not loaded: {describe(error)}"
            warnings.warn(message, PluginWarning, stacklevel=1)
    return tuple(sorted(found, key=lambda e: (KINDS.index(e.plugin._kind), e.plugin.name)))


def _load(module: object) -> list[type[Plugin]]:
    manager = pluggy.PluginManager("arena")
    manager.add_hookspecs(_Hooks)
    manager.register(module)
    manager.check_pending()
    return [
        plugin
        for kind in KINDS
        for plugins in getattr(manager.hook, f"arena_{kind}s")()
        for plugin in plugins
    ]


@functools.cache
def _by_name(kind: Kind) -> dict[str, Entry]:
    return {
        normalise(name): entry
        for entry in entries()
        if entry.plugin._kind == kind
        for name in (entry.plugin.name, *entry.plugin.aliases)
    }


def lookup(kind: Kind, name: str) -> Entry | None:
    return _by_name(kind).get(normalise(name))


def find(kind: Kind, name: str) -> Entry:
    """The plugin called `name`, in any letter case, or an `InputError` with a suggestion."""
    if entry := lookup(kind, name):
        return entry
    for other in KINDS:
        if lookup(other, name):
            raise InputError(f"'{name}' is among the {other}s, not the {kind}s")
    names = {entry.plugin.name for entry in _by_name(kind).values()}
    raise InputError(f"unknown {kind} '{name}'. {suggest(name, names)}")
