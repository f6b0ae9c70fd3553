"""Records what a released binary does, for the tests in tests/compatibility.

    python3 scripts/record-release.py BINARY tests/compatibility/RELEASE

The folder holds the inputs. docs/compatibility.md says what is written beside them.
"""

import argparse
import csv
import json
import struct
import subprocess
import tempfile
import zlib
from pathlib import Path

WORKERS = (1, 4)
# A checksum for each stretch of this many points, so that a test can say where a run departs.
STRETCH = 50


def output_of(binary: Path, *arguments: str | Path, folder: Path | None = None) -> str:
    return subprocess.check_output([binary, *arguments], cwd=folder, text=True)


def papers_presets(binary: Path) -> list[str]:
    presets = json.loads(output_of(binary, "plugins", "--json"))["presets"]
    return [preset["name"] for preset in presets if preset["name"] != "default"]


def trial_points(binary: Path, problem: Path, preset: str, workers: int) -> list[bytes]:
    with tempfile.TemporaryDirectory() as out:
        settings = ["--set", f"strategy.preset={preset}", "--set", f"run.workers={workers}"]
        result = output_of(binary, "run", problem, "--quiet", "--json", "--out", out, *settings)
        count = len(json.loads(result)["x"])
        rows = list(csv.reader(Path(out, "history.csv").read_text().splitlines()))[1:]
    return [struct.pack(f"<{count}d", *map(float, row[1 : 1 + count])) for row in rows]


def record_trial_points(binary: Path, folder: Path) -> None:
    for problem in sorted(folder.glob("*.toml")):
        lines = []
        for preset in papers_presets(binary):
            for workers in WORKERS:
                points = trial_points(binary, problem, preset, workers)
                stretches = (points[i : i + STRETCH] for i in range(0, len(points), STRETCH))
                checksums = " ".join(f"{zlib.crc32(b''.join(part)):08x}" for part in stretches)
                lines.append(f"{preset} {workers} {len(points)} {checksums}\n")
        problem.with_suffix(".txt").write_text("".join(lines))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path)
    parser.add_argument("folder", type=Path)
    arguments = parser.parse_args()
    binary, folder = arguments.binary.resolve(), arguments.folder.resolve()
    record_trial_points(binary, folder / "trial-points")


if __name__ == "__main__":
    main()
