"""Compiles the hot modules with mypyc, on every core, and reuses what an earlier build made.

mypyc's own build gives the C compiler one huge file. Here each folder of the source is one unit
of C, so units compile side by side and calls within a folder can still be inlined.
"""

import ast
import hashlib
import os
import re
import shutil
import sys
import sysconfig
from collections import defaultdict
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

ROOTS = [Path("src"), *sorted(Path("services").glob("*"))]
GROUP = "pegboard_core.native"
# Nobody can act on a warning about generated code, and looking for them takes time.
# Without the PLT, each of the many calls into Python saves a jump.
_FLAGS = ["-w", "-fno-plt"] if sys.platform == "linux" else ["-w"]

# A module's top level is a sixth of the C and runs once, so it is not worth optimising.
_RUN_ONCE = """\
#if defined(__clang__)
#define RUN_ONCE __attribute__((optnone))
#elif defined(__GNUC__)
#define RUN_ONCE __attribute__((optimize("O0")))
#else
#define RUN_ONCE
#endif
"""
_TOP_LEVEL = re.compile(r"^(?=char CPyDef_\w+___top_level__\(void\) \{)", re.MULTILINE)


def is_compiled(module: Path) -> bool:
    """The whole engine is, and any other module that says so in its first line."""
    if module.is_relative_to("services/matcher/pegboard_matcher/engine"):
        return module.stem != "__init__"
    return module.read_bytes().startswith(b"# Compiled by mypyc.")


def compiled_modules() -> list[Path]:
    return sorted(path for root in ROOTS for path in root.rglob("*.py") if is_compiled(path))


def with_imports(modules: list[Path]) -> list[Path]:
    """All that can change the C: mypyc takes types and constants from interpreted modules too."""
    found, waiting = set(), list(modules)
    while waiting:
        module = waiting.pop()
        if module not in found:
            found.add(module)
            for stem in _imported_stems(module):
                files = (stem.with_suffix(".py"), stem / "__init__.py")
                waiting += [file for file in files if file.is_file()]
    return sorted(found)


def _imported_stems(module: Path) -> Iterator[Path]:
    for node in ast.walk(ast.parse(module.read_bytes(), module)):
        if isinstance(node, ast.Import):
            places, names = ROOTS, [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            places = [module.parents[node.level - 1]] if node.level else ROOTS
            base = node.module or ""
            names = [base, *(f"{base}.{alias.name}" for alias in node.names)]
        else:
            continue
        yield from (place.joinpath(*name.split(".")) for place in places for name in names)


class Builder:
    """Each file in `folder` is named by a hash of all that it was made from."""

    def __init__(self, compiler: Any, folder: Path) -> None:
        self._compiler, self._folder = compiler, folder
        self._used: set[Path] = set()
        commands = compiler.compiler_so, compiler.linker_so
        self._tools = repr((commands, sys.version, version("mypy"), Path(__file__).read_bytes()))

    def libraries(self) -> Path:
        """A tree of extension modules, to lay over the packages."""
        modules = compiled_modules()
        sources = [(str(path), path.read_bytes()) for path in with_imports(modules)]
        self._folder.mkdir(parents=True, exist_ok=True)
        return self._cached(sources, ".tree", lambda tree: self._build(modules, tree))

    def _cached(self, inputs: object, suffix: str, make: Callable[[Path], object]) -> Path:
        digest = hashlib.sha256(repr((self._tools, inputs)).encode()).hexdigest()
        path = self._folder / f"{digest[:20]}{suffix}"
        if not path.exists():
            # Made aside, so that an interrupted build leaves nothing half written.
            with TemporaryDirectory(dir=self._folder) as aside:
                make(Path(aside, path.name))
                Path(aside, path.name).rename(path)
        self._used.add(path)
        return path

    def _build(self, modules: list[Path], tree: Path) -> None:
        generated = tree.with_name("c")
        shared, *shims = _generate_c(modules, generated)
        shared.include_dirs.append(str(generated / GROUP.partition(".")[0]))
        headers = [path.read_bytes() for path in sorted(generated.rglob("*.h"))]

        def build_shim(shim: Any) -> None:
            text = Path(shim.sources[0]).read_text("utf-8")
            self._link(shim, [self._compile(shim, text, [])], tree)

        with ThreadPoolExecutor(_cores()) as pool:
            units = pool.map(lambda text: self._compile(shared, text, headers), _units(shared))
            built_shims = pool.map(build_shim, shims)
            self._link(shared, list(units), tree)
            list(built_shims)
        for path in set(self._folder.iterdir()) - self._used - {tree.parent}:
            shutil.rmtree(path) if path.is_dir() else path.unlink()

    def _compile(self, extension: Any, text: str, headers: list[bytes]) -> Path:
        def make(target: Path) -> None:
            source = target.with_suffix(".c")
            source.write_text(text, "utf-8")
            [made] = self._compiler.compile(
                [str(source)],
                output_dir=str(target.parent),
                include_dirs=extension.include_dirs,
                extra_postargs=[*extension.extra_compile_args, *_FLAGS],
            )
            Path(made).rename(target)

        return self._cached((text, headers), self._compiler.obj_extension, make)

    def _link(self, extension: Any, objects: list[Path], tree: Path) -> None:
        *packages, name = extension.name.split(".")

        def make(target: Path) -> None:
            self._compiler.link_shared_object(list(map(str, objects)), str(target))

        suffix = sysconfig.get_config_var("EXT_SUFFIX")
        library = self._cached([path.name for path in objects], suffix, make)
        tree.joinpath(*packages).mkdir(parents=True, exist_ok=True)
        shutil.copy(library, tree.joinpath(*packages, name + suffix))


def _generate_c(modules: list[Path], folder: Path) -> list[Any]:
    """The extension that holds all the code, then a shim for each module, which loads it."""
    from mypyc.build import mypycify

    os.environ["MYPYPATH"] = os.pathsep.join(map(str, ROOTS))
    # The build has none of the run-time dependencies, and compiled code needs none of their types.
    flags = ["--config-file=", "--ignore-missing-imports", "--follow-imports=silent"]
    return mypycify(
        [*flags, f"--cache-dir={os.devnull}", *map(str, modules)],
        group_name=GROUP,
        target_dir=str(folder),
        multi_file=True,
        opt_level="2",
        debug_level="0",
    )


def _units(extension: Any) -> list[str]:
    """The C of each folder of the source; the longest first, so that the cores end together."""
    folders: dict[str, str] = defaultdict(lambda: _RUN_ONCE)
    for source in map(Path, extension.sources):
        # mypyc writes a dot as three underscores. Its own run-time library has none.
        package = source.stem.rpartition("___")[0]
        folders[package] += _TOP_LEVEL.sub("RUN_ONCE ", source.read_text("utf-8"))
    return sorted(folders.values(), key=len, reverse=True)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
