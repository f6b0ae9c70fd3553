"""The ``polymads`` command of the wheel, which is the binary's own code."""

import signal
import sys

from . import _native


def main() -> int:
    # Python's handler would hear of Ctrl-C only once the command is over.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.command(["polymads", *sys.argv[1:]], [sys.executable, "-m", __spec__.name])


if __name__ == "__main__":
    sys.exit(main())
