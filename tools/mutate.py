"""Plants one small fault at a time in the engine, and checks that its tests notice: `make mutants`.

    python tools/mutate.py [MODULE ...]

It runs the tests once to learn which reach each line. Each mutant then gets a fork of that process,
in which one function's code is swapped. It fails if a mutant survives that `SURVIVORS` does not
explain, or if an explanation is no longer needed.
"""

import ast
import gc
import os
import shutil
import signal
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path
from types import CodeType, FunctionType
from typing import Final

import coverage
import pytest
from mutations import Mutant, mutants_of

ROOT: Final = Path(__file__).parents[1]
ENGINE: Final = ROOT / "services" / "matcher" / "pegboard_matcher" / "engine"
TESTS: Final = str(ROOT / "tests" / "matcher" / "engine")
SURVIVORS: Final = Path(TESTS, "survivors.txt")
# A mutant that costs one test this much more processor time is in a loop, and counts as killed.
_PATIENCE_SECONDS: Final = 2


class MutationRun:
    """A pytest plugin that takes the place of the loop over the tests."""

    def __init__(self, paths: list[Path]) -> None:
        self.paths = paths
        self.survivors: list[Mutant] = []
        self.count = 0
        self._failed = False
        self._seconds: Counter[str] = Counter()
        self._kills: Counter[tuple[str, str]] = Counter()

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        self._failed |= report.failed
        self._seconds[report.nodeid] += round(report.duration * 1000)

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtestloop(self, session: pytest.Session) -> bool:
        tests = {test.nodeid: test for test in session.items}
        tracer = coverage.Coverage(data_file=None, include=[f"{ENGINE}/*"], config_file=False)
        with tracer.collect():
            for name, test in tests.items():
                tracer.switch_context(name)
                test.ihook.pytest_runtest_protocol(item=test, nextitem=None)
        if self._failed:
            pytest.exit("the tests fail with no mutant", 1)
        functions = [one for one in gc.get_objects() if isinstance(one, FunctionType)]
        gc.freeze()
        for path in self.paths:
            reaching = tracer.get_data().contexts_by_lineno(str(path))
            for mutant in mutants_of(path):
                names = {name for line in mutant.lines for name in reaching.get(line, ()) if name}
                ordered = sorted(names, key=lambda name: self._promise(mutant, name))
                self.count += 1
                if (
                    self._survives(mutant, functions, [tests[name] for name in ordered])
                    if ordered
                    else _survives_import(mutant)
                ):
                    self.survivors.append(mutant)
                    print(f"survived: {mutant.name}", flush=True)
        return True

    def _promise(self, mutant: Mutant, test: str) -> tuple[int, int]:
        """First come the tests that killed its neighbors, and then the quick ones."""
        return -self._kills[mutant.function, test], self._seconds[test]

    def _survives(
        self, mutant: Mutant, functions: list[FunctionType], tests: list[pytest.Item]
    ) -> bool:
        reader, writer = os.pipe()
        child = os.fork()
        if child == 0:
            _swap(functions, compile(mutant.module(), mutant.path, "exec"))
            for place, test in enumerate(tests):
                os.write(writer, f"{place} ".encode())
                patience = _PATIENCE_SECONDS + 2 * self._seconds[test.nodeid] / 1000
                signal.setitimer(signal.ITIMER_PROF, patience)
                test.ihook.pytest_runtest_protocol(item=test, nextitem=None)
                if self._failed:
                    os._exit(1)
            os._exit(0)
        os.close(writer)
        with os.fdopen(reader) as pipe:
            started = pipe.read().split()
        if os.waitpid(child, 0)[1] == 0:
            return True
        self._kills[mutant.function, tests[int(started[-1])].nodeid] += 1
        return False


def _survives_import(mutant: Mutant) -> bool:
    """Code that builds a table runs before any test, so it needs a changed copy of the package."""
    with tempfile.TemporaryDirectory() as folder:
        package = shutil.copytree(ENGINE.parent, Path(folder, ENGINE.parent.name))
        (package / mutant.path.relative_to(ENGINE.parent)).write_text(ast.unparse(mutant.module()))
        env = os.environ | {"PYTHONPATH": os.pathsep.join([folder, os.environ["PYTHONPATH"]])}
        command = [sys.executable, "-m", "pytest", "-x", "--hypothesis-profile=no-shrinking", TESTS]
        return subprocess.run(command, env=env, capture_output=True, check=False).returncode == 0


def _swap(functions: list[FunctionType], module: CodeType) -> None:
    """Give each function of a module the code that it has in this version of the module."""
    codes, by_name = [module], {}
    for code in codes:
        codes += [one for one in code.co_consts if isinstance(one, CodeType)]
        by_name[code.co_qualname] = code
    for function in functions:
        old = function.__code__
        if old.co_filename == module.co_filename and "<" not in old.co_qualname:
            function.__code__ = by_name[old.co_qualname]


def main() -> int:
    by_name = {path.stem: path for path in sorted(ENGINE.rglob("[a-z]*.py"))}
    paths = [by_name[name] for name in sys.argv[1:]] or list(by_name.values())
    # Shrinking a failure is wasted on a mutant.
    options = ["-p", "no:terminal", "-o", "addopts=", "--import-mode=importlib", "--assert=plain"]
    options += ["-m", "not soak", "--hypothesis-profile=no-shrinking", "-s"]
    run = MutationRun(paths)
    if pytest.main([*options, TESTS], plugins=[run]) or not run.count:
        print("the tests did not run; try them with no mutant", file=sys.stderr)
        return 1
    modules = tuple(f"{path.stem}." for path in paths)
    lines = SURVIVORS.read_text().splitlines()
    explained = {line for line in lines if line.startswith(modules)}
    survived = {mutant.name for mutant in run.survivors}
    for name in sorted(survived ^ explained):
        print(f"{'UNEXPLAINED' if name in survived else 'NO LONGER SURVIVES'}: {name}")
    print(f"{run.count} mutants, {len(survived)} survived, {len(survived - explained)} unexplained")
    return int(survived != explained)


if __name__ == "__main__":
    sys.exit(main())
