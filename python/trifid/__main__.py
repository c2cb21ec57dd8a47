"""The `trifid` command, also as `python -m trifid`."""

import signal
import sys

from . import _core


def main() -> int:
    # Python would hold Ctrl-C back until the command has ended.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    # With -m, a file trifid.py in the working directory would be taken for the package.
    child_command = (
        "import sys; sys.path[:] = filter(None, sys.path); from trifid.__main__ import main; sys.exit(main())"
    )
    return _core.main([sys.executable, "-c", child_command], sys.argv[1:])


if __name__ == "__main__":
    sys.exit(main())
