"""The circuits of examples/, simulated by ngspice from their own problem files."""

import re
import shutil
import subprocess
import tempfile
import tomllib
from pathlib import Path
from typing import Any

import numpy as np

from ..problem import ROOT, Blackbox, Vector
from ..store import BenchmarkError

#: Each circuit's problem file under examples/.
CIRCUITS = {
    "amplifier": "amplifier/problem.toml",
    "miller": "circuits/miller.toml",
    "folded-cascode": "circuits/folded-cascode.toml",
}
_TIMEOUT = 60


def open_blackbox(name: str, digits: int = 13) -> Blackbox:
    """The circuit in the logarithms of its variables, which is the scale that its file asks for."""
    if shutil.which("ngspice") is None:
        raise BenchmarkError(f"the circuit {name} needs ngspice, which is not installed")
    path = ROOT / "examples" / CIRCUITS[name]
    problem = tomllib.loads(path.read_text(encoding="utf-8"))["problem"]
    objective = next(output["name"] for output in problem["outputs"] if "goal" in output)
    floors = {output["name"]: output["min"] for output in problem["outputs"] if "min" in output}

    def logarithms(key: str) -> Vector:
        return np.array([np.log(variable[key]) for variable in problem["variables"]])

    def evaluate(x: Vector) -> Vector:
        printed = simulate(path.parent, problem, np.exp(x), digits)
        shortfalls = [floor - printed.get(output, np.nan) for output, floor in floors.items()]
        return np.array([printed.get(objective, np.nan), *shortfalls])

    start, lower, upper = map(logarithms, ("start", "lower", "upper"))
    return Blackbox(start, lower, upper, evaluate, len(floors))


def simulate(
    folder: Path, problem: dict[str, Any], design: Vector, digits: int = 13
) -> dict[str, float]:
    """The `name = value` lines that ngspice prints for a design; none if it fails."""
    netlist = (folder / problem["template"]).read_text(encoding="utf-8")
    netlist = netlist.replace("numdgt=12", f"numdgt={digits - 1}")
    for variable, value in zip(problem["variables"], design.tolist(), strict=True):
        netlist = netlist.replace("{{" + variable["name"] + "}}", repr(value))
    with tempfile.TemporaryDirectory() as scratch:
        for name in problem.get("files", []):
            shutil.copy(folder / name, scratch)
        Path(scratch, "input.cir").write_text(netlist, encoding="utf-8")
        command = ["ngspice", "-b", "input.cir"]
        try:
            finished = subprocess.run(
                command, cwd=scratch, capture_output=True, text=True, timeout=_TIMEOUT, check=True
            )
        except subprocess.SubprocessError:
            return {}
    lines = re.findall(r"^(\w+) = (-?\d[\d.e+-]*)$", finished.stdout, re.MULTILINE)
    return {name: float(value) for name, value in lines}
