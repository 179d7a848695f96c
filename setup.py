"""Compiles the hot modules with mypyc, for a wheel. An editable install stays interpreted."""

import os
import sys
from pathlib import Path
from typing import Any

from setuptools import find_packages, setup
from setuptools.command.build_ext import build_ext

ROOTS = [Path("src"), *sorted(Path("services").glob("*"))]


def is_compiled(module: Path) -> bool:
    """The whole engine is, and any other module that says so in its first line."""
    if module.is_relative_to("services/matcher/pegboard_matcher/engine"):
        return module.stem != "__init__"
    return module.read_bytes().startswith(b"# Compiled by mypyc.")


class AllOrNothing(build_ext):
    """With no working C compiler, ship no extension at all: each needs the one that they share."""

    def run(self) -> None:
        super().run()
        outputs = [Path(self.get_ext_fullpath(extension.name)) for extension in self.extensions]
        if not all(path.exists() for path in outputs):
            self.warn("could not compile: Pegboard will run interpreted, several times slower")
            for path in outputs:
                path.unlink(missing_ok=True)


def extensions() -> list[Any]:
    if "bdist_wheel" not in sys.argv:
        return []
    from mypyc.build import mypycify

    os.environ["MYPYPATH"] = os.pathsep.join(map(str, ROOTS))
    modules = sorted(
        str(path) for root in ROOTS for path in root.rglob("*.py") if is_compiled(path)
    )
    # The build has none of the run-time dependencies, and compiled code needs none of their types.
    flags = ["--config-file=", "--ignore-missing-imports", "--follow-imports=silent"]
    compiled = mypycify(
        [*flags, *modules], group_name="pegboard_core.native", opt_level="2", debug_level="0"
    )
    for extension in compiled:
        extension.optional = True
    return compiled


def package_folders() -> dict[str, str]:
    folders = [init.parent for root in ROOTS for init in root.glob("*/__init__.py")]
    return {folder.name: str(folder) for folder in folders} | {"pegboard_core.schemas": "schemas"}


setup(
    packages=[
        name
        for package, folder in package_folders().items()
        for name in (package, *(f"{package}.{one}" for one in find_packages(folder)))
    ],
    package_dir=package_folders(),
    ext_modules=extensions(),
    cmdclass={"build_ext": AllOrNothing},
)
