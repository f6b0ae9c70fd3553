"""The ``polymads`` command of the wheel: the binary's own code, and a client for ``run --dask``."""

import signal
import sys
from contextlib import ExitStack, closing
from functools import partial

from . import _native
from ._files import Remote


def main() -> int:
    # Python's handler would hear of Ctrl-C only once the command is over.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    words, again = ["polymads", *sys.argv[1:]], [sys.executable, "-m", __spec__.name]
    with ExitStack() as connections:
        return _native.command(words, again, partial(_connect, connections))


def _connect(connections: ExitStack, address: str) -> Remote:
    try:
        from distributed import Client
    except ModuleNotFoundError as error:
        raise ModuleNotFoundError("this needs Dask: install polymads[dask]") from error
    client = connections.enter_context(Client(address))
    return connections.enter_context(closing(Remote(client, _notice)))


def _notice(text: str) -> None:
    print(f"notice: {text}", file=sys.stderr)


if __name__ == "__main__":
    sys.exit(main())
