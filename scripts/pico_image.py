"""Seals an RP2040 program's boot stage with its checksum, and packs the whole as UF2: pico_image.py BINARY UF2."""
import struct
import sys
from pathlib import Path

FLASH = 0x10000000
PAGE_BYTES = 256
SUMMED_BYTES = 252
POLYNOMIAL = 0x104C11DB7
MAGIC_FIRST, MAGIC_SECOND, MAGIC_LAST = 0x0A324655, 0x9E5D5157, 0x0AB16F30
NAMES_FAMILY, RP2040 = 0x2000, 0xE48BFF56


def checksum(data: bytes) -> int:
    """The ROM's CRC-32: highest bit first, and not inverted at the end."""
    crc = 0xFFFFFFFF
    for byte in data:
        crc ^= byte << 24
        for _ in range(8):
            crc = crc << 1 ^ (POLYNOMIAL if crc >> 31 else 0)
    return crc


def uf2(program: bytes) -> bytes:
    stage = program[:SUMMED_BYTES]
    sealed = stage + struct.pack("<I", checksum(stage)) + program[PAGE_BYTES:]
    starts = range(0, len(sealed), PAGE_BYTES)
    return b"".join(struct.pack("<8I476sI", MAGIC_FIRST, MAGIC_SECOND, NAMES_FAMILY, FLASH + start, PAGE_BYTES, number,
                                len(starts), RP2040, sealed[start:start + PAGE_BYTES], MAGIC_LAST)
                    for number, start in enumerate(starts))


if __name__ == "__main__":
    Path(sys.argv[2]).write_bytes(uf2(Path(sys.argv[1]).read_bytes()))
