"""Install the package as users do, each time into a new environment outside the checkout, and try it.

Usage: python scripts/check_package.py CHECK...
"""

import json
import os
import platform
import re
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from importlib.metadata import requires
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
#: For the builds from source, which are not optimised.
FEW_RUNS = 10_000
MAIN_JOB = """
import morangraph as mg
graph = mg.graphs.fan(20)
found, truth = mg.simulate(graph, 1.1, runs={runs}, seed=1), mg.exact(graph, 1.1)
assert abs(found.fixation_time.value - truth.fixation_time) < 4 * found.fixation_time.stderr
print(found.fixed)
"""
#: The tests that compare the vectorised code with reference values.
CORE_TESTS = "(test_reference_cases and (vortex or weighted or rooted or loops)) or test_symmetrized_rows"


def newest(pattern: str) -> Path:
    return max((ROOT / "dist").glob(pattern), key=os.path.getmtime)


class Environment:
    def __init__(self, folder: Path, rust: bool) -> None:
        self.folder = folder
        self.python = folder / "venv" / "bin" / "python"
        subprocess.run([os.environ.get("PYTHON", sys.executable), "-m", "venv", folder / "venv"], check=True)
        paths = [path for path in os.get_exec_path() if rust or not shutil.which("cargo", path=path)]
        self.variables = {
            name: value for name, value in os.environ.items() if name not in ("VIRTUAL_ENV", "PYO3_PYTHON")
        }
        self.variables["PATH"] = os.pathsep.join([str(self.python.parent), *paths])
        # A build from source shows that no file is missing, for which it need not be optimised.
        self.variables["CARGO_PROFILE_RELEASE_OPT_LEVEL"] = "0"
        self.variables["CARGO_TARGET_DIR"] = str(folder.parent / "target")

    def run(self, *command: object) -> str:
        return subprocess.check_output(list(map(str, command)), cwd=self.folder, env=self.variables, text=True)

    def install(self, *requirements: object) -> None:
        self.run(self.python, "-m", "pip", "install", "--quiet", "--no-compile", *requirements)

    def main_job(self, runs: int = 100_000) -> None:
        printed = self.run("morangraph", "simulate", "fan:20", "-r", "1.1", "--runs", runs, "--seed", "1", "--json")
        if json.loads(printed)["fixed"] != int(self.run(self.python, "-c", MAIN_JOB.format(runs=runs))):
            sys.exit("the command and the library disagree")


def wheel(folder: Path) -> None:
    environment = Environment(folder, rust=False)
    environment.install(newest(f"*-abi3-manylinux*{platform.machine()}.whl"))
    environment.main_job()


def sdist(folder: Path) -> None:
    environment = Environment(folder, rust=True)
    environment.install(newest("*.tar.gz"))
    environment.main_job(FEW_RUNS)


def git(folder: Path) -> None:
    environment = Environment(folder, rust=True)
    environment.install(f"git+{ROOT.as_uri()}")
    environment.main_job(FEW_RUNS)


def old_processor(folder: Path) -> None:
    """The core of the suite on an emulated Nehalem, which has no AVX."""
    # A host may name its own processor to OpenBLAS, whose instructions the emulated one lacks.
    emulator = ["qemu-x86_64", "-cpu", "Nehalem", "-U", "OPENBLAS_CORETYPE"]
    pytest = [*emulator, sys.executable, "-m", "pytest", "-q", "-k", CORE_TESTS]
    places = ["tests/questions/exact/test_exact.py", "tests/questions/simulation", "tests/batch/test_census.py"]
    subprocess.run([*pytest, *places], cwd=ROOT, check=True)


def oldest(folder: Path) -> None:
    """The whole suite with every dependency at its lower bound. Set PYTHON to the oldest supported Python."""
    environment = Environment(folder, rust=False)
    pins = [re.sub(r"\s*;.*", "", line).replace(">=", "==") for line in requires("morangraph") or []]
    tools = ["pandas", "psutil", "hypothesis", "igraph", "numpydoc", "polars", "rustworkx"]
    tools += ["pytest-timeout", "pytest-xdist"]
    environment.install(newest(f"*{platform.machine()}.whl"), *pins, *tools)
    subprocess.run(
        [environment.python, "-m", "pytest", "-q", "-n", "2"], cwd=ROOT, env=environment.variables, check=True
    )


if __name__ == "__main__":
    checks = {check.__name__: check for check in (wheel, sdist, git, old_processor, oldest)}
    if not sys.argv[1:] or set(sys.argv[1:]) - set(checks):
        sys.exit(f"name one or more of: {', '.join(checks)}")
    with tempfile.TemporaryDirectory() as temporary, ThreadPoolExecutor(2) as pool:
        started = {name: pool.submit(checks[name], Path(temporary, name)) for name in sys.argv[1:]}
        for name, check in started.items():
            check.result()
            print(f"{name}: works", flush=True)
