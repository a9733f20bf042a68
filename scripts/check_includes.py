"""Checks that includes point one way, as docs/architecture.md draws them."""
import re
import sys
from pathlib import Path

# A folder, and those that it may include beside itself and the public headers. The first that fits a file counts.
MAY_USE = {
    "include": "",
    "core": "",
    "firmware/drivers": "core",
    "firmware/device": "core",
    "firmware/profiles": "core firmware/device",
    "firmware/ports": "core firmware host/base",
    "sim": "core firmware/device",
    "host/base": "",
    "host/recording": "host/base",
    "host/formats": "core host/base host/recording",
    "host/client": "core host/base host/recording host/formats",
    "host/analysis": "core host/base host/recording host/formats",
    "host/report": "core host/base host/recording host/formats host/analysis",
    "host/cohort": "core host/base host/recording host/formats host/analysis host/report",
    "host/cli": "core firmware/device sim host",
    "app": "core firmware/device sim host",
}
PORTABLE = ("include/", "core/", "firmware/drivers/", "firmware/device/", "firmware/profiles/", "sim/")
PORTABLE_HEADERS = re.compile(
    r"vitalkit/.*|(.mmintrin|wasm_simd128|float|limits|math|std(align|atomic|bool|def|int|lib)|string)\.h")


def faults(path: Path) -> list[str]:
    name = path.as_posix()
    folder = next((folder for folder in MAY_USE if name.startswith(folder + "/")), None)
    if folder is None:
        return [f"{name}: lies in no folder of the architecture"]
    allowed = tuple(other + "/" for other in [folder, *MAY_USE[folder].split()])
    text = path.read_text()
    wrong = [header for header in re.findall(r'#include "(.*/.*)"', text) if not header.startswith(allowed)]
    if name.startswith(PORTABLE):
        wrong += [header for header in re.findall(r"#include <(.*)>", text) if not PORTABLE_HEADERS.fullmatch(header)]
    return [f"{name}: {folder}/ must not include {header}" for header in wrong]


def main() -> str | None:
    tops = sorted({folder.split("/")[0] for folder in MAY_USE})
    paths = [path for top in tops for path in sorted(Path(top).rglob("*.[ch]")) if "node_modules" not in path.parts]
    return "\n".join(fault for path in paths for fault in faults(path)) or None


if __name__ == "__main__":
    sys.exit(main())
