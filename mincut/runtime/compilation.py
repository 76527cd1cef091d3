"""Compilation of hot loops, and the cache of their machine code.

The cache and the pauses of the clock use parts of Numba that may change in any version. Where they
no longer fit, kernels still run: each process compiles them anew, and that time is counted.
"""

import hashlib
import re
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np

from mincut.runtime.clock import CLOCK
from mincut.runtime.log import log, notices

Function = TypeVar("Function", bound=Callable[..., Any])
int64 = cast(Callable[[Any], int], np.int64)
"""In kernels: widens a narrow integer or a constant, so that a callee is compiled only once."""
uint32 = cast(Callable[[Any], int], np.uint32)
"""In kernels: an index that needs no test for being negative."""

_KERNELS: set[object] = set()
_ROOT = Path(__file__).parents[2]
_IMPORT = re.compile(r"^(?:from|import) ([\w.]+)(?: import (\([^)]*\)|.*))?", re.MULTILINE)
_COMPILED = re.compile(r"@kernel|numba|NamedTuple")


def kernel(function: Function) -> Function:
    """Compile `function` on first use, to run without the GIL, and cache the machine code.

    Numba caches beside the source, or else in the user's cache folder. Where it can write to
    neither, each process compiles anew. A constant that a kernel reads is compiled into it, so it
    must be defined in one of the `compiled_sources`, which a test checks.
    """
    # No kernel is called through a C pointer, so that wrapper need not be compiled.
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    dispatcher: Any = numba.njit(**options)(function)
    _KERNELS.add(function)
    try:
        dispatcher._cache = _cache_class()(function)
    except Exception as error:
        log.debug("%s will not be cached: %r", function.__name__, error)
    return cast(Function, dispatcher)


@cache
def compiled_sources(module: str) -> dict[str, str]:
    """The text of each module that can shape the machine code of a kernel in `module`.

    These are the modules that it imports, directly or not, and that define a kernel, an extension
    of Numba or a named tuple.
    """
    reached, todo = {module}, [module]
    while todo:
        new = _imports(todo.pop()) - reached
        reached |= new
        todo += new
    return {name: _source(name) for name in sorted(reached) if _COMPILED.search(_source(name))}


@cache
def _source(module: str) -> str:
    """The text of a module of this package, and nothing for any other name."""
    if module.split(".")[0] == __name__.split(".")[0]:
        path = _ROOT.joinpath(*module.split("."))
        for file in (path.with_suffix(".py"), path / "__init__.py"):
            if file.is_file():
                return file.read_text(encoding="utf-8")
    return ""


@cache
def _imports(module: str) -> set[str]:
    """The dotted names that a module imports at its top level."""
    found = set()
    for origin, names in _IMPORT.findall(_source(module)):
        found |= {origin, *(f"{origin}.{name}" for name in re.findall(r"\w+", names))}
    return found


@cache
def _cache_class() -> type:
    from numba.core.caching import FunctionCache, NullCache

    class KernelCache(NullCache):
        """Numba's cache, with a digest of the `compiled_sources` added to each signature.

        Numba alone looks only at a kernel's own file, although the machine code includes the
        kernels that it calls. Whatever else a later Numba asks of this class goes to the cache
        that holds nothing, so no code is ever found under another digest.
        """

        def __init__(self, function: Callable[..., Any]) -> None:
            sources = compiled_sources(function.__module__)
            if function.__module__ not in sources:
                raise LookupError("its source is not in the package")
            self._digest = hashlib.sha256("".join(sources.values()).encode()).hexdigest()
            self._files: Any = FunctionCache(function)

        def load_overload(self, sig: Any, *args: Any, **kwargs: Any) -> Any:
            return self._attempt("load_overload", (sig, self._digest), *args, **kwargs)

        def save_overload(self, sig: Any, *args: Any, **kwargs: Any) -> None:
            self._attempt("save_overload", (sig, self._digest), *args, **kwargs)

        def _attempt(self, action: str, *args: Any, **kwargs: Any) -> Any:
            try:
                with CLOCK.paused():
                    return getattr(self._files, action)(*args, **kwargs)
            except Exception as error:
                log.debug("Numba's cache failed in %s: %r", action, error)
                with suppress(Exception):
                    self._files.flush()  # a damaged index would fail every time
                return None

    return KernelCache


def _stop_the_clock_for_kernels() -> None:
    """Other functions that Numba compiles, a host program's or a plug-in's, leave it running."""
    from numba.core import event

    def is_ours(compilation: Any) -> bool:
        with suppress(AttributeError, LookupError, TypeError):
            return compilation.data["dispatcher"].py_func in _KERNELS
        return False

    class StopClock(event.Listener):
        announced = False

        def on_start(self, compilation: Any) -> None:
            if is_ours(compilation):
                CLOCK.pause()
                if not self.announced:
                    self.announced = True
                    notices.info(
                        "Compiling for first use, which can take a minute. It is not timed."
                    )

        def on_end(self, compilation: Any) -> None:
            if is_ours(compilation):
                CLOCK.resume()

    event.register("numba:compile", StopClock())


with suppress(Exception):
    _stop_the_clock_for_kernels()
