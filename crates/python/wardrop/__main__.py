"""The `wardrop` command, as the wheel carries it."""

import signal
import sys

from wardrop import _native


def main() -> int:
    # Python's handler only takes note of Ctrl-C, and no Python runs until the command ends.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.command(["wardrop", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
