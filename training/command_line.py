"""The command line that the scripts share."""
import argparse
from pathlib import Path


def parser_for(description: str | None, validates: bool = False) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--data", type=Path, required=True, metavar="FOLDER", help="the reference recordings")
    if validates:
        parser.add_argument("--validate", action="store_true", help="write nothing: cross-validate")
    return parser
