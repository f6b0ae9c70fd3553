"""Records what a released binary does, for the tests beside this file.

    python3 tests/compatibility/record.py BINARY tests/compatibility/RELEASE

The folder holds the inputs, and what is recorded goes beside them. Nothing is overwritten.
"""

import argparse
import csv
import json
import os
import shutil
import signal
import struct
import subprocess
import tempfile
import time
import zlib
from collections.abc import Iterable, Sequence
from pathlib import Path

WORKERS = (1, 4)
# A checksum for each stretch of this many points, so that a test can say where a run departs.
STRETCH = 50
# A stored run is interrupted during this call, so that it ends with evaluations in flight.
LAST_CALL = 30
INTERRUPTED = 130

Arguments = Sequence[str | Path]


def output_of(binary: Path, *arguments: str | Path, folder: Path | None = None) -> str:
    finished = subprocess.run([binary, *arguments], cwd=folder, capture_output=True, text=True)
    if finished.returncode != 0:
        raise RuntimeError(f"{finished.args} ended with {finished.returncode}:\n{finished.stderr}")
    return finished.stdout


def papers_presets(binary: Path) -> list[str]:
    presets = json.loads(output_of(binary, "plugins", "--json"))["presets"]
    return [preset["name"] for preset in presets if preset["name"] != "default"]


def trial_points(binary: Path, problem: Path, arguments: Arguments) -> list[bytes]:
    with tempfile.TemporaryDirectory() as out:
        result = output_of(binary, "run", problem, "--json", "--out", out, *arguments)
        count = len(json.loads(result)["x"])
        rows = list(csv.reader(Path(out, "history.csv").read_text().splitlines()))[1:]
    return [struct.pack(f"<{count}d", *map(float, row[1 : 1 + count])) for row in rows]


def pins(binary: Path, problem: Path, presets: Iterable[str], arguments: Arguments = ()) -> str:
    """A line for each run, as trial_points.rs reads it."""
    lines = []
    for preset in presets:
        for workers in WORKERS:
            settings = ["--set", f"strategy.preset={preset}", "--set", f"run.workers={workers}"]
            points = trial_points(binary, problem, [*settings, *arguments])
            stretches = (points[i : i + STRETCH] for i in range(0, len(points), STRETCH))
            checksums = " ".join(f"{zlib.crc32(b''.join(part)):08x}" for part in stretches)
            lines.append(f"{preset} {workers} {len(points)} {checksums}\n")
    return "".join(lines)


def interrupted_run(binary: Path, problem: Path) -> None:
    """Leaves the run's folder in `out`, with what `--json` printed."""
    folder, calls = problem.parent, problem.with_name("calls")
    calls.touch()
    run = subprocess.Popen(
        [binary, "run", problem.name, "--json", "--out", "out"],
        cwd=folder,
        env={**os.environ, "RECORDING": "1"},
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
    )
    while run.poll() is None and calls.read_text().count("\n") < LAST_CALL:
        time.sleep(0.001)
    run.send_signal(signal.SIGINT)
    result, _ = run.communicate()
    if run.returncode != INTERRUPTED:
        raise RuntimeError(f"{problem.name} ended with {run.returncode} before its interrupt")
    (folder / "out/result.json").write_bytes(result)


def store(binary: Path, file: Path) -> None:
    """Runs a problem or an experiment, and keeps its folder without the pictures."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(shutil.copytree(file.parent, Path(scratch, "work")))
        if file.stem == "experiment":
            output_of(binary, "bench", file.name, "--out", "out", folder=folder)
        else:
            interrupted_run(binary, folder / file.name)
        unneeded = shutil.ignore_patterns("scratch", "pictures", "*.html")
        shutil.copytree(folder / "out", file.with_suffix(""), ignore=unneeded)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path)
    parser.add_argument("folder", type=Path)
    arguments = parser.parse_args()
    binary, folder = arguments.binary.resolve(), arguments.folder.resolve()
    for problem in folder.glob("trial-points/*.toml"):
        if not problem.with_suffix(".txt").exists():
            problem.with_suffix(".txt").write_text(pins(binary, problem, papers_presets(binary)))
    for file in folder.glob("stored/*.toml"):
        if not file.with_suffix("").exists():
            store(binary, file)


if __name__ == "__main__":
    main()
