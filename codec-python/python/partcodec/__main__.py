"""The commands that the wheel installs. They import no numpy, so that they start quickly."""

import signal
import sys
from pathlib import Path

from . import _native


def main() -> int:
    """Runs the `partcodec` command, as the binary does."""
    # Python's handler would only take note of Ctrl-C until the command is done.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.run_command(["partcodec", *sys.argv[1:]])


def print_paraview_reader() -> None:
    """Prints the path of the file that ParaView loads as a plugin."""
    print(Path(__file__).with_name("partcodec_reader.py"))


if __name__ == "__main__":
    sys.exit(main())
