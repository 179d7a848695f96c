"""Gathers the packages, and compiles the hot modules. An editable install stays interpreted."""

import shutil
import sys
from pathlib import Path

from setuptools import Extension, find_packages, setup
from setuptools.command.build_ext import build_ext
from setuptools.command.build_py import build_py
from setuptools.errors import CCompilerError, PlatformError

sys.path.insert(0, "tools")
from native import GROUP, ROOTS, Builder

FOLDERS = {
    init.parent.name: str(init.parent) for root in ROOTS for init in root.glob("*/__init__.py")
} | {"pegboard_core.schemas": "schemas"}


class CopyAfresh(build_py):
    """Otherwise a file that has left the source would stay in every later wheel."""

    def run(self) -> None:
        for stale in Path(self.build_lib).glob("pegboard*"):
            shutil.rmtree(stale)
        super().run()


class CompileAllOrNothing(build_ext):
    def run(self) -> None:
        if not self.editable_mode:
            super().run()

    def build_extensions(self) -> None:
        try:
            libraries = Builder(self.compiler, Path(self.build_temp)).libraries()
        except (CCompilerError, PlatformError) as error:
            print(
                f"Could not compile: {error}\n"
                "Pegboard will run interpreted, several times slower. "
                "To be compiled it needs a C compiler and Python's headers.",
                file=sys.stderr,
            )
        else:
            shutil.copytree(libraries, self.build_lib, dirs_exist_ok=True)


setup(
    packages=[
        name
        for package, folder in FOLDERS.items()
        for name in (package, *(f"{package}.{one}" for one in find_packages(folder)))
    ],
    package_dir=FOLDERS,
    # It stands for all the extensions, whose C is written only when they are built.
    ext_modules=[Extension(f"{GROUP}__mypyc", [], optional=True)],
    cmdclass={"build_py": CopyAfresh, "build_ext": CompileAllOrNothing},
)
