"""Runs a generator in a new process, which a plugin may hang or kill without harm."""

import base64
import faulthandler
import os
import pickle
import re
import signal
import subprocess
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, BinaryIO

# Each message is one marked line. Any other line on the pipe is faulthandler's.
_MARK = b"@"
_START = (
    "import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); "
    "from arena.testing._process import serve; serve()"
)
_FRAME = re.compile(r'  File "(.*)", line (\d+) in (.*)')


class Fault(Exception):
    """A check failed. The first line of the message says how, and any others say where."""


def stream(
    source: Callable[..., Iterator[Any]], *args: Any, timeout: float, hash_seed: int
) -> Iterator[Any]:
    """What `source(*args)` yields in a new process, or a `Fault` if that hangs or dies."""
    if _child:
        faulthandler.cancel_dump_traceback_later()  # the new process keeps its own time
    env = {"OPENBLAS_NUM_THREADS": "1", **os.environ, "PYTHONHASHSEED": str(hash_seed)}
    command, pipe = [sys.executable, "-P", "-c", _START], subprocess.PIPE
    doing, dump = "while loading", ""
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, env=env) as process:
        assert process.stdin
        assert process.stdout
        try:
            process.stdin.write(pickle.dumps(sys.path) + pickle.dumps((source, args, timeout)))
            process.stdin.close()
            for line in process.stdout:
                if not line.startswith(_MARK):
                    dump += line.decode(errors="replace")
                    continue
                kind, value = pickle.loads(base64.b64decode(line[1:]))
                if kind == "done":
                    return
                if kind == "raise":
                    raise value
                if kind == "doing":
                    doing = value
                else:
                    yield value
            status = process.wait()
        finally:
            process.kill()
    if "Timeout (" in dump:
        raise Fault(f"{doing}, it ran past the timeout of {timeout:g} s{_stack(dump)}")
    how = f"signal {-status}" if status < 0 else f"exit status {status}"
    raise Fault(f"{doing}, it killed its process ({how}){_stack(dump)}")


def begin(doing: str) -> None:
    """Say what this process does next, and give it the whole timeout for that."""
    if _child:
        _child.send("doing", doing)
        faulthandler.dump_traceback_later(_child.timeout, exit=True, file=_child.pipe)


def serve() -> None:
    global _child
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    pipe = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    faulthandler.enable(pipe)
    source, args, timeout = pickle.load(sys.stdin.buffer)
    _child = _Child(pipe, timeout)
    begin("while loading")
    try:
        for value in source(*args):
            _child.send("yield", value)
    except Fault as fault:
        _child.send("raise", fault)
    _child.send("done", None)


@dataclass
class _Child:
    pipe: BinaryIO
    timeout: float

    def send(self, kind: str, value: Any) -> None:
        try:
            self.pipe.write(_MARK + base64.b64encode(pickle.dumps((kind, value))) + b"\n")
            self.pipe.flush()
        except OSError:
            os._exit(1)  # the parent is gone


_child: _Child | None = None


def is_foreign(path: str) -> bool:
    """Whether a frame is worth showing: neither the arena's nor Python's own."""
    core = os.path.dirname(os.path.dirname(__file__)) + os.sep
    python = os.path.dirname(path) == os.path.dirname(os.__file__)
    return not (python or path.startswith((core, "<frozen", "<string>")))


def _stack(dump: str) -> str:
    """The main thread's frames inside the plugin, from faulthandler's dump."""
    main = re.split(r"(?im)^(?:current )?thread 0x.*$", dump)[-1]
    return "".join(
        f'\n  File "{path}", line {line}, in {name.strip()}'
        for path, line, name in reversed(_FRAME.findall(main))
        if is_foreign(path)
    )
