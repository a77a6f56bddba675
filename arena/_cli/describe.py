"""`arena describe`."""

import inspect

import click

from arena import _registry, _spec_text
from arena._errors import InputError, suggest
from arena._plugin import Plugin
from arena._report.plugins import default_text, facts
from arena._runner.quiet import divert_stdout
from arena._specs import _LOCAL, resolve
from arena._terminal import console, say


@click.command("describe")
@click.argument("name")
def command(name: str) -> None:
    """Explain the principal, agent or game NAME, which may be local, as in mine.py:Mine."""
    with divert_stdout():
        found = _find(_spec_text.split(name)[0])
    for index, (plugin, origin) in enumerate(found):
        if index:
            click.echo()
        _describe(plugin, origin)


def _find(name: str) -> list[tuple[type[Plugin], str]]:
    """Each plugin of this name, whatever its kind, and where it comes from."""
    if local := _LOCAL.fullmatch(name):
        return [(_find_local(name, local["path"]), local["path"])]
    entries = [entry for kind in _registry.KINDS if (entry := _registry.lookup(kind, name))]
    if not entries:
        names = {entry.plugin.name for entry in _registry.entries()}
        raise InputError(f"unknown name '{name}'. {suggest(name, names)}")
    return [(entry.plugin, f"{entry.package} {entry.version}") for entry in entries]


def _find_local(name: str, path: str) -> type[Plugin]:
    messages = []
    for kind in _registry.KINDS:
        try:
            return resolve(kind, name)._plugin
        except InputError as error:
            if f"defines no {kind}" not in str(error):
                messages.append(str(error))
    messages.sort(key=lambda message: "Did you mean" not in message)
    raise InputError(messages[0] if messages else f"{path} defines no principal, agent or game")


def _describe(plugin: type[Plugin], origin: str) -> None:
    out, about = console(), facts(plugin, None, None)
    say(out, f"{plugin.name} ({plugin._kind})", "bold")
    for paragraph in filter(None, inspect.cleandoc(plugin.__doc__ or "").split("\n\n")):
        say(out)
        laid_out = paragraph.startswith((" ", "- ", "* ", "1. ", ">>>"))
        for line in paragraph.splitlines() if laid_out else [" ".join(paragraph.split())]:
            say(out, line)
    say(out)
    families = " and ".join(about["families"]) or "all"
    lines = {
        "Plays": "" if plugin._kind == "game" else f"{families} games",
        "Ranked": "no: it is told the optimum" if getattr(plugin, "omniscient", False) else "",
        "Aliases": ", ".join(about["aliases"]),
        "Source": about["source"],
        "From": origin,
    }
    for label, text in lines.items():
        if text:
            say(out, f"{label:<9}{text}", hang=9)
    say(out)
    say(out, "Parameters, with their defaults" if about["parameters"] else "No parameters", "bold")
    for parameter in about["parameters"]:
        say(out, f"{default_text(parameter)}  ({parameter['expected']})", "cyan", indent=2, hang=4)
        if parameter["help"]:
            say(out, parameter["help"], indent=6)
