"""What every command tells its caller: lines on standard error, and an exit status."""

import sys

SUCCESS = 0
RUNS_FAILED = 1
BAD_INPUT = 2
INTERRUPTED = 130  # as a shell reports SIGINT
BROKEN_PIPE = 141  # and SIGPIPE


def say(message: str) -> None:
    """Print one line on standard error."""
    print("pflp:", " ".join(message.splitlines()), file=sys.stderr)


def print_bytes(data: bytes) -> None:
    """Write to standard output, whatever its encoding."""
    sys.stdout.flush()
    left = memoryview(data)
    while left:  # without a buffer, as under PYTHONUNBUFFERED, a write may take only a part
        left = left[sys.stdout.buffer.write(left) :]
    sys.stdout.flush()
