"""The release's examples, and the code and files in its manual, run unchanged."""

import shutil
import sys
from pathlib import Path

import pytest
from record import output_of, run

# Enough for a first poll or a first model in the largest example.
EVALUATIONS = 30
BUDGET = f"--set=stop.max_evaluations={EVALUATIONS}"
BRIEF = ["--out=out", "--set=budget=4", "--set=seeds=1", "--set=directions={dimension=2, count=10}"]
DISK = "[problem]\nbuiltin = 'disk'\ndimension = 2\n"


def python(*arguments):
    return output_of(sys.executable, *arguments)


def test_the_problem_files(release):
    # test_plugins.py runs those that need a plugin.
    shutil.copytree(release / "examples", "it", ignore=shutil.ignore_patterns("c-plugin", "python"))
    files = [*Path("it").rglob("*.toml"), Path("it/nomad/param.txt")]
    assert len(files) == 11
    for file in files:
        result = run(file, BUDGET)
        assert result["evaluations"] == EVALUATIONS > 2 * result["failures"], file


def test_the_experiments(release):
    files = list(release.glob("experiments/*.toml"))
    assert len(files) == 10
    for file in files:
        has_problems = "\nproblems =" in file.read_text()
        problems = [] if has_problems else ["--problems", release / "examples/nomad"]
        output_of("polymads", "bench", file, *BRIEF, *problems)
        shutil.rmtree("out")


def test_the_programs_in_python(release):
    shutil.copytree(release / "examples/python", ".", dirs_exist_ok=True)
    assert "feasible: True" in python("pressure_vessel.py")
    assert "with the search" in python("own_search.py")
    bench = ["bench", "own_parts.toml", "--parts=own_parts.py", "--out=out", "--set=budget=20"]
    assert "random rotations" in python("-m", "polymads", *bench)


def test_the_program_for_dask(release):
    shutil.copytree(release / "examples/nomad", ".", dirs_exist_ok=True)
    file = Path("param.txt")
    file.write_text(file.read_text().replace("MAX_BB_EVAL    300", f"MAX_BB_EVAL {EVALUATIONS}"))
    python(release / "examples/python/dask_cluster.py", "param.txt")
    assert Path("solution.txt").read_text()


def test_the_program_in_rust(release, rust):
    output_of("rustc", release / "examples/can.rs", *rust("polymads"))
    assert "radius 3.7" in output_of("./can")


def test_the_tutorial(manual):
    output_of("sh", "-ec", "".join(manual("docs/tutorial.md", "sh")))
    assert Path("results/report.html").exists()


def test_the_manuals_python(manual):
    check = "assert getattr(result, 'feasible', True)\ndel result\n"
    blocks = manual("docs/python.md", "python")
    assert len(blocks) == 10
    python("-c", "".join(block + check for block in blocks))


def test_the_manuals_rust(release, rust):
    assert " 6 passed" in output_of(
        "rustdoc", "--test", release / "docs/rust.md", *rust("polymads")
    )


def test_the_manuals_test_problem(manual, rust):
    [block] = manual("docs/test-problems.md", "rust")
    ending = "assert!(outputs[0].is_finite()); Ok::<(), Box<dyn std::error::Error>>(())"
    Path("main.rs").write_text(f"fn main() -> impl std::process::Termination {{ {block}{ending} }}")
    output_of("rustc", "main.rs", *rust("polymads_problems"))
    output_of("./main")


SOLVER = "[problem]\ncommand = 'solver'\n"
RIBS = "variables = [{ name = 'ribs', start = 2 }, { name = 'rib_height', start = 3 }]\n"


# Each block, what it leaves to the reader before and after it, and what its simulator prints.
@pytest.mark.parametrize(
    ("page", "index", "before", "after", "printed"),
    [
        ("README.md", 0, "", "", "area = 1\ngain = 70"),
        ("docs/choices.md", 0, "", "", "sag = 1"),
        ("docs/default.md", 0, DISK, "", ""),
        ("docs/formulas.md", 0, SOLVER + RIBS, "", "mass = 1"),
        ("docs/formulas.md", 1, "", "command = 'solver {{temp}} {{model}}'\nx0 = [1]", "1"),
        ("docs/formulas.md", 2, SOLVER + RIBS, "", "1 3"),
        ("docs/fronts.md", 0, SOLVER + RIBS, "", "area = 1\nbandwidth = 2\ngain = 80"),
        ("docs/noise.md", 0, "", "x0 = [1]", "1"),
        ("docs/problem-file.md", 0, "", "", "1 -1"),
        ("docs/problem-file.md", 1, "", "", "area = 1\ngain = 70"),
        ("docs/problem-file.md", 2, DISK, "", ""),
        ("docs/strategies.md", 0, DISK, "", ""),
        ("docs/surrogates.md", 0, "", "x0 = [1]", "1"),
    ],
)
def test_the_manuals_problem_files(manual, page, index, before, after, printed):
    block = manual(page, "toml")[index]
    Path("problem.toml").write_text(before + block + after)
    Path("measured.csv").write_text("time,v\n0,1\n1,2\n")
    for name in ("solver", "simulate", "ngspice", "sim.py"):
        table = 'open("out.csv", "w").write("time,v\\n0,1\\n2,5\\n")'
        Path(name).write_text(f"#!{sys.executable} -S\nprint({printed!r})\n{table}\n")
        Path(name).chmod(0o755)
    fields = "{{width}} {{fingers}}" if page == "README.md" else "{{w1}} {{fingers}} {{supply}}"
    Path("amplifier.cir").write_text(fields)
    Path("beam.inp").write_text("{{material}} {{material.modulus}} {{wall}} {{fibres}}")
    result = run("problem.toml", "--set=stop.max_evaluations=4")
    assert (result["evaluations"], result["failures"]) == (4, 0)


def test_the_manuals_bracket(manual, release):
    shutil.copytree(release / "examples/bracket", ".", dirs_exist_ok=True)
    Path("problem.toml").write_text(manual("docs/simulators.md", "toml")[0])
    output_of("polymads", "check", "problem.toml")


@pytest.mark.parametrize(
    ("index", "rest"),
    [(0, ""), (1, "problems = 'simple'"), (2, "strategies = 'gps'"), (3, "problems = 'simple'")],
)
def test_the_manuals_experiments(manual, index, rest):
    Path("experiment.toml").write_text(manual("docs/laboratory.md", "toml")[index] + rest)
    for name in ("wing.toml", "nozzle.toml"):
        Path(name).write_text(DISK)
    output_of("polymads", "bench", "experiment.toml", *BRIEF)
