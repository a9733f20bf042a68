"""Writes fitted numbers as C."""
import textwrap
from pathlib import Path
from typing import Iterable


def c_array(declaration: str, items: Iterable[str]) -> str:
    lines = textwrap.wrap(" ".join(item + "," for item in items), 120, initial_indent="    ", subsequent_indent="    ")
    return "\n".join([f"static const {declaration} = {{", *lines, "};\n"])


def c_float(value: float) -> str:
    return f"{float(value):.7e}f"


def write_table(path: Path, script: str, header: str, *definitions: str) -> None:
    """A generated C file: `script` made it, and `header` declares what it defines."""
    opening = f'/* Made by {script}: do not edit. */\n/* clang-format off */\n#include "{header}"\n'
    path.write_text("\n".join([opening, *definitions]))
