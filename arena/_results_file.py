"""Results on disk. A baseline is a results file with less in it."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any, Literal

import msgspec

from arena._errors import InputError
from arena._limits import MAX_MATCHES
from arena._report.files import replacing
from arena._result import FORMAT
from arena._results import Results

_SQLITE = b"SQLite format 3\0"


class _Header(msgspec.Struct):
    format: int
    baseline: bool = False


def load(path: str | os.PathLike[str]) -> Results:
    """Read a results file, a baseline or a store, which may be unfinished."""
    return read_any(Path(os.path.expanduser(path)))[0]


def read_any(path: Path) -> tuple[Results, Literal["results", "baseline", "store"]]:
    try:
        with path.open("rb") as stream:
            data = stream.read(len(_SQLITE))
            data = data if data == _SQLITE else data + stream.read()
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: {getattr(error, 'strerror', None) or error}") from None
    if data == _SQLITE:
        from arena._runner.store import read_store

        return read_store(path), "store"
    try:
        data = data.removeprefix(b"\xef\xbb\xbf")
        header = msgspec.json.decode(data, type=_Header)
        check_format(path, header.format)
        results = msgspec.json.decode(data, type=Results)
    except (msgspec.DecodeError, UnicodeDecodeError, RecursionError) as error:
        raise InputError(f"{path} is not a results file, baseline or store: {error}") from None
    _check_consistent(path, results)
    return results, "baseline" if header.baseline else "results"


def check_format(path: object, found: int) -> None:
    if found > FORMAT:
        raise InputError(
            f"{path} has format {found}, and this version of arena reads format {FORMAT}. "
            "Upgrade arena."
        )
    if found < 1:
        raise InputError(f"{path}: there is no format {found}")


def _check_consistent(path: Path, results: Results) -> None:
    """Refuse what an edit or a bad merge may leave, and a report would misread."""
    boards = {board.game: board for board in results.suite.boards}
    if len(boards) < len(results.suite.boards):
        raise InputError(f"{path}: its suite lists a game twice")
    if any(board.rounds < 1 or not 1 <= board.seeds <= MAX_MATCHES for board in boards.values()):
        raise InputError(f"{path}: its suite has an impossible number of rounds or seeds")
    seen = set()
    for number, match in enumerate(results.matches, 1):
        board, key = boards.get(match.game), (match.game, match.principal, match.agent, match.seed)
        if not (
            board
            and match.principal in board.principals
            and match.agent in board.agents
            and match.rounds == board.rounds
            and 0 <= match.seed - board.seed < board.seeds
        ):
            raise InputError(f"{path}: match {number} is not one of its suite's")
        if key in seen:
            raise InputError(f"{path}: match {number} repeats an earlier one")
        if match.status == "ok" and match.regret is None:
            raise InputError(f"{path}: match {number} has no regret")
        seen.add(key)


def write_results(
    results: Results, path: str | os.PathLike[str], rank_by: Literal["mean", "worst"] = "mean"
) -> None:
    from arena._standings import standings

    head = {"format": FORMAT, "suite": results.suite, "versions": results.versions}
    write_json(Path(path), head, results.matches, {"standings": standings(results, rank_by)})


def write_json(
    path: Path, head: dict[str, Any], matches: Iterable[Any], tail: dict[str, Any]
) -> None:
    """Write one match a line, which suits a diff and never holds the whole text in memory."""

    def member(key: str, value: Any) -> bytes:
        text = msgspec.json.format(msgspec.json.encode(value), indent=2)
        return f'  "{key}": '.encode() + text.replace(b"\n", b"\n  ")

    with replacing(path) as stream:
        stream.write(b"{\n" + b"".join(member(*item) + b",\n" for item in head.items()))
        stream.write(b'  "matches": [')
        for number, match in enumerate(matches):
            stream.write((b",\n    " if number else b"\n    ") + msgspec.json.encode(match))
        stream.write(b"\n  ]" + b"".join(b",\n" + member(*item) for item in tail.items()))
        stream.write(b"\n}\n")
