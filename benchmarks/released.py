"""A released commit, for benchmarks that compare with it in the same run."""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from tests.support.data import ROOT, Missing

COMMIT = "80fb6ca"


@contextmanager
def released_tree() -> Iterator[Path]:
    """A temporary folder with that commit's files. Raises Missing if git or the commit is not there."""
    try:
        archive = subprocess.run(["git", "archive", COMMIT], cwd=ROOT, capture_output=True, check=True).stdout
    except (OSError, subprocess.CalledProcessError):
        raise Missing(f"git archive {COMMIT} failed: it needs git, and a clone with its history") from None
    with tempfile.TemporaryDirectory() as folder:
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder, filter="data")
        yield Path(folder)


@contextmanager
def python_in(tree: Path, script: str, *arguments: object, **environment: str) -> Iterator[subprocess.Popen[str]]:
    """A process that runs `script` with the pflp of `tree`, with pipes to its standard input and output."""
    command = [sys.executable, "-c", script, *map(str, arguments)]
    variables = os.environ | {"PYTHONPATH": str(tree)} | environment
    pipe = subprocess.PIPE
    with subprocess.Popen(command, cwd=tree, env=variables, stdin=pipe, stdout=pipe, text=True) as process:
        yield process
