"""Load a user's file of methods, and say where in it something went wrong."""

import inspect
import sys
import traceback
from dataclasses import dataclass, replace
from pathlib import Path
from types import ModuleType

from ofbm_core import InputError

from .identity import function_digest, local_modules, parsed
from .seam import KNOWN, Method, built_in, register

_CONFIG_WORDS = ("use", "name", "estimator", "alpha")
_USER_FILES: set[str] = set()


@dataclass(frozen=True)
class Plugin:
    path: Path  # where the user keeps it
    sources: dict[str, bytes]  # the file, and the modules that it imports from its folder
    methods: tuple[Method, ...]

    def copy_to(self, folder: Path) -> None:
        for name, source in self.sources.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(source)


def load_plugin(path: Path, copy: Path | None = None) -> Plugin:
    """Run the file, or its copy in the folder `copy`. Either way its `__file__` is `path`."""
    folder = (copy or path.parent).absolute()
    try:
        tree = parsed(file := folder / path.name)
        sources = {name: (folder / name).read_bytes() for name in (path.name, *local_modules(tree, folder))}
        _USER_FILES.update(str(folder / name) for name in sources)
        found = _run(file, path, sources)
    except SyntaxError as error:
        raise InputError(f"{Path(error.filename or path).name}, line {error.lineno}: {error.msg}.") from None
    except (Exception, SystemExit) as error:
        raise InputError(f"{path.name} could not be loaded. {described(error)}") from None
    methods = tuple(replace(method, code=function_digest(method.name, tree, folder)) for method in found)
    for method in methods:
        _check(method)
        KNOWN[method.role, method.name, method.code] = method
    return Plugin(path, sources, methods)


def described(error: BaseException) -> str:
    """The error, and the last line of the user's own code on the way to it."""
    text = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename in _USER_FILES]
    if not frames:
        return text
    return f"At {Path(frames[-1].filename).name}, line {frames[-1].lineno}:\n    {frames[-1].line}\n{text}"


def place_of(method: Method) -> str:
    """Such as: the test 'spread' (mine.py, line 4)."""
    code = getattr(inspect.unwrap(method.function), "__code__", None)
    if not (method.code and code):
        return f"the {method.kind} '{method.name}'"
    lines = Path(code.co_filename).read_bytes().splitlines() if Path(code.co_filename).is_file() else []
    defs = (n for n, line in enumerate(lines, 1) if n >= code.co_firstlineno and line.lstrip().startswith(b"def "))
    return f"the {method.kind} '{method.name}' ({Path(code.co_filename).name}, line {next(defs, code.co_firstlineno)})"


def _run(file: Path, path: Path, sources: dict[str, bytes]) -> list[Method]:
    for name, loaded in list(sys.modules.items()):  # a helper may have been edited since it was imported
        if getattr(loaded, "__dict__", {}).get("__file__") in _USER_FILES:
            del sys.modules[name]
    # Last on the path, so that a file such as random.py cannot hide a library's.
    sys.path[:] = [entry for entry in sys.path if entry != str(file.parent)] + [str(file.parent)]
    module = sys.modules[f"ofbm_plugin_{path.stem}"] = ModuleType(f"ofbm_plugin_{path.stem}")
    module.__file__ = str(path.absolute())
    register._found.clear()
    exec(compile(sources[path.name], str(file), "exec"), module.__dict__)
    return list(register._found)


def _check(method: Method) -> None:
    usage = f"def {method.name}({', '.join(method.arguments)}, *, ...)"
    try:
        inspect.signature(method.function).bind_partial(*method.arguments)
    except TypeError:
        raise InputError(f"In {place_of(method)}, an argument is missing. Write: {usage}") from None
    if taken := [name for name in method.parameters if name in _CONFIG_WORDS]:
        raise InputError(f"In {place_of(method)}, a parameter cannot be called '{taken[0]}'. Write: {usage}")
    if (method.role, method.name) in built_in():
        raise InputError(f"The name of {place_of(method)} is that of a built-in {method.role}. Rename the function.")
