"""The code in the manual and in the examples runs."""

import re
import runpy
from pathlib import Path

ROOT = Path(__file__).parents[3]


def test_the_manuals_code(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.DOTALL)
    names = {}
    for block in blocks:
        names.pop("result", None)
        exec(block, names)
        result = names["result"]
        if "optuna" in block:
            assert result.value < 1.01
        else:
            assert result.success if "cost" in result else result.feasible, block
    assert len(blocks) > 3


def test_the_pressure_vessel_beats_its_start():
    result = runpy.run_path(ROOT / "examples/python/pressure_vessel.py")["result"]
    assert result.feasible
    assert result.fun < result.history.fun[0] / 2


def test_the_search_in_python_proposes_points():
    result = runpy.run_path(ROOT / "examples/python/own_search.py")["result"]
    assert "python:Crossover" in result.history.step
