"""Records what a release does, for the tests beside this file.

    python3 tests/compatibility/record.py tests/compatibility/RELEASE

The release's command must be on the PATH, and its package in this Python. The folder holds the
inputs, and what is recorded goes beside them. Nothing is overwritten.
"""

import csv
import json
import shutil
import struct
import subprocess
import sys
import tempfile
import zlib
from pathlib import Path

# The budget of each stored run: enough to store what is particular to it.
BUDGETS = {
    "front": 21,
    "noise": 60,
    "choices": 20,
    "cases": 40,
    "fit": 20,
    "warm-start": 20,
    "by_hand": 10,
    "minimize": 25,
    "least_squares": 15,
    "optimizer": 20,
}
# The default's points may change, and the other two are for problems that no file here poses.
UNPINNED = ("default", "dmulti-mads", "stomads")
WORKERS = (1, 4)
# A checksum for each stretch of this many points, so that a test can say where a run departs.
STRETCH = 50
# In seconds. Dask waits for ever if a worker fails to start.
TIMEOUT = 600

Word = str | Path


def output_of(*command: Word, folder: Path | None = None) -> str:
    finished = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=TIMEOUT)
    if finished.returncode != 0:
        raise RuntimeError(
            f"{command} ended with {finished.returncode}:\n{finished.stdout}{finished.stderr}"
        )
    return finished.stdout


def run(problem: Word, *options: Word, folder: Path | None = None) -> dict:
    return json.loads(output_of("polymads", "run", problem, "--json", *options, folder=folder))


def run_until(budget: int, name: str, folder: Path) -> dict:
    """Starts or resumes, in `out`, the run of a program or else of a problem file."""
    if (folder / f"{name}.py").exists():
        return json.loads(output_of(sys.executable, f"{name}.py", str(budget), folder=folder))
    return run(f"{name}.toml", "--out=out", f"--set=stop.max_evaluations={budget}", folder=folder)


def coordinate(cell: str) -> bytes:
    try:
        return struct.pack("<d", float(cell))
    except ValueError:
        return cell.encode()


def pin(problem: Path, preset: str, workers: int) -> str:
    """A run's line, as trial_points.rs reads it."""
    with tempfile.TemporaryDirectory() as out:
        settings = [f"--set=strategy.preset={preset}", f"--set=run.workers={workers}"]
        count = len(run(problem, "--out", out, *settings)["x"])
        header, *rows = csv.reader(Path(out, "history.csv").read_text().splitlines())
    count += "case" in header
    points = [b"".join(map(coordinate, row[1 : 1 + count])) for row in rows]
    stretches = (points[i : i + STRETCH] for i in range(0, len(points), STRETCH))
    checksums = " ".join(f"{zlib.crc32(b''.join(part)):08x}" for part in stretches)
    return f"{preset} {workers} {len(points)} {checksums}\n"


def store(inputs: Path, name: str) -> None:
    """Keeps a run's folder without the pictures, and with the calls and the printed result."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(shutil.copytree(inputs, scratch, dirs_exist_ok=True))
        if name == "experiment":
            output_of("polymads", "bench", "experiment.toml", "--out=out", folder=folder)
        else:
            result = run_until(BUDGETS[name], name, folder)
            (folder / "out/result.json").write_text(json.dumps(result) + "\n")
            shutil.move(folder / "calls", folder / "out")
        unneeded = shutil.ignore_patterns("scratch", "pictures", "*.html")
        shutil.copytree(folder / "out", inputs / name, ignore=unneeded)


def main(release: Path) -> None:
    listed = json.loads(output_of("polymads", "plugins", "--json"))["presets"]
    presets = [preset["name"] for preset in listed if preset["name"] not in UNPINNED]
    for problem in release.glob("trial-points/*.toml"):
        if not problem.with_suffix(".txt").exists():
            lines = [pin(problem, preset, workers) for preset in presets for workers in WORKERS]
            problem.with_suffix(".txt").write_text("".join(lines))
    for name in [*BUDGETS, "experiment"]:
        if not (release / "stored" / name).exists():
            store(release / "stored", name)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
