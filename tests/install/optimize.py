"""Optimizes with the package that is installed in this environment."""

import sys
from pathlib import Path

from scipy.optimize import minimize

import polymads

package = Path(polymads.__file__).parent
assert package.is_relative_to(sys.prefix), package
assert (package / "py.typed").exists()
assert (package / "_native.pyi").exists()

result = minimize(lambda x: x @ x, [1, 2], method=polymads.minimize, options={"target": 1e-6})
assert result.stop_reason == "target", result
assert polymads.run("sphere.toml").stop_reason == "target"
print(f"polymads {polymads.__version__}: {result.message}")

header = Path(polymads.get_include(), "polymads.h")
assert "polymads_plugin(void)" in header.read_text()
