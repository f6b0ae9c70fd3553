"""``python -m polymads bench``: the binary's command, with strategies written in Python."""

import argparse
import sys
import traceback
from collections.abc import Sequence

from . import __version__, _bench

#: The binary's exit statuses.
_DONE, _FAILED, _BAD_INPUT, _INTERRUPTED = 0, 1, 2, 130


def main(words: Sequence[str] | None = None) -> int:
    given = _parser().parse_args(words)
    counter = _Counter()
    try:
        result = _bench.run(
            given.file, given.parts, given.out, given.jobs, given.set, given.plugins, counter
        )
    except KeyboardInterrupt:
        _say("\nInterrupted. The same command continues.")
        return _INTERRUPTED
    except (ValueError, OSError, RuntimeError) as error:
        if (so_far := vars(error).get("polymads_result")) is not None:
            print(so_far)
        _explain(error)
        return _BAD_INPUT if isinstance(error, ValueError) else _FAILED
    print(result)
    return _DONE


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m polymads")
    parser.add_argument("--version", action="version", version=f"polymads {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    bench = commands.add_parser("bench", help="compare strategies on sets of problems")
    bench.add_argument("file", help="the experiment file")
    for flag, value, meaning in [
        ("--parts", "FILE", "a .py file or a module, whose classes are offered as python:NAME"),
        ("--set", "KEY=VALUE", "replace a value of the file, as in seeds=30"),
        ("--plugins", "DIR", "look for compiled plugins in this folder first"),
    ]:
        text = f"{meaning}; may be repeated"
        bench.add_argument(flag, metavar=value, action="append", default=[], help=text)
    bench.add_argument("--out", metavar="DIR", help="the folder for results, which is continued")
    bench.add_argument("-j", "--jobs", metavar="N", type=int, help="how many runs at a time")
    return parser


def _explain(error: BaseException) -> None:
    """Name the error, with a traceback if it comes from the user's own code."""
    origin = error.__cause__ or error
    frames = traceback.walk_tb(origin.__traceback__)
    if any(frame.f_globals.get("__package__") != __package__ for frame, _ in frames):
        traceback.print_exception(origin)
    _say(f"error: {error}")


def _say(text: str, end: str = "\n") -> None:
    print(text, end=end, file=sys.stderr, flush=True)


class _Counter:
    """Says how many runs there are, and on a terminal counts them as they end."""

    has_begun = False

    def __call__(self, finished: int, total: int) -> None:
        if not self.has_begun:
            self.has_begun = True
            _say(f"{total} run{'' if total == 1 else 's'}, of which {finished} already done")
        elif sys.stderr.isatty():
            _say(f"{finished}/{total} runs", end="\n" if finished == total else "\r")


if __name__ == "__main__":
    sys.exit(main())
