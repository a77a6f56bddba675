"""Loads a plugin class from a Python file that is not installed."""

import functools
import hashlib
import linecache
import sys
import types
from importlib.util import decode_source

from arena._errors import InputError, describe, suggest
from arena._file import File
from arena._plugin import Kind, Plugin


def load_class(file: File, name: str, kind: Kind) -> type[Plugin]:
    module = _run(file)
    classes = {
        key: value
        for key, value in vars(module).items()
        if isinstance(value, type) and issubclass(value, Plugin) and value._kind == kind
    }
    if name in classes:
        return classes[name]
    own = [key for key, value in classes.items() if value.__module__ == module.__name__]
    if not own:
        raise InputError(f"{file} defines no {kind}")
    if not name:
        raise InputError(f"name the class as well, as in {file}:{own[0]}")
    raise InputError(f"{file} has no {kind} '{name}'. {suggest(name, own)}")


@functools.cache
def _run(file: File) -> types.ModuleType:
    """Run the bytes that were read, not the file on disk, which a worker may not have."""
    digest = hashlib.sha256(file.path.encode(errors="replace") + file.data).hexdigest()
    module = types.ModuleType(f"_arena_local_{digest[:16]}")
    module.__file__ = file.path
    sys.modules[module.__name__] = module
    try:
        source = decode_source(file.data)
        linecache.cache[file.path] = (len(source), None, source.splitlines(True), file.path)
        exec(compile(source, file.path, "exec", dont_inherit=True), vars(module))
    except (Exception, SystemExit) as error:
        del sys.modules[module.__name__]
        raise InputError(f"{file} could not be imported: {describe(error)}") from error
    return module
