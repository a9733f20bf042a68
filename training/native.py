"""Compiles some of the product's C into a library, so that a model is fitted on the very numbers it will be given."""
import ctypes
import subprocess
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

ROOT = Path(__file__).resolve().parent.parent


class Library:
    def __init__(self, *sources: str | Path) -> None:
        """Sources are absolute, or from the project's root."""
        with tempfile.TemporaryDirectory() as folder:
            path = f"{folder}/library.so"
            subprocess.run(["cc", "-O3", "-ffp-contract=off", "-shared", "-fPIC", "-I.", "-Iinclude", "-o", path,
                            *map(str, sources), "-lm"], cwd=ROOT, check=True)
            self._library = ctypes.CDLL(path)

    def call(self, name: str, *arguments: Any) -> int:
        """Arguments are ints and contiguous arrays."""
        return getattr(self._library, name)(*(argument.ctypes if isinstance(argument, np.ndarray)
                                              else argument for argument in arguments))
