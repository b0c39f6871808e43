"""Standard output that a command outlives, so that its files and exit status still count."""

import os
import sys


def say(*parts: object) -> None:
    try:
        print(*parts, flush=True)
    except BrokenPipeError:
        # The reader, such as `head`, has left. Keep Python from flushing into the pipe at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def complain(error: object) -> None:
    print(f"imfea: error: {error}", file=sys.stderr)
