"""Windows 10's bcryptprimitives.dll, which Wine 8 lacks and calamine's Rust asks for random bytes.

It is a library with no code, whose one export forwards to a function of advapi32 with the same arguments.
"""

import struct

NAME = "bcryptprimitives.dll"
_PAGE, _BLOCK = 0x1000, 0x200  # the alignments in memory and in the file


def content() -> bytes:
    texts = [NAME.encode() + b"\0", b"ProcessPrng\0", b"advapi32.SystemFunction036\0"]
    library, export, target = (_PAGE + 52 + sum(map(len, texts[:n])) for n in range(3))
    # The export directory, then its tables of addresses, names and ordinals, each of one entry.
    exports = struct.pack("<12x7I", library, 1, 1, 1, _PAGE + 40, _PAGE + 44, _PAGE + 48)
    exports += struct.pack("<3I", target, export, 0) + b"".join(texts)
    file_header = struct.pack("<4s2H12x2H", b"PE", 0x8664, 1, 240, 0x2022)
    optional = struct.pack("<H22xQ2I6H4x", 0x20B, 0x7_0000_0000, _PAGE, _BLOCK, 6, 0, 0, 0, 6, 0)
    optional += struct.pack("<2I4x2H36x3I", 2 * _PAGE, _BLOCK, 3, 0x100, 16, _PAGE, len(exports))
    section = struct.pack("<8s4I12xI", b".rdata", _BLOCK, _PAGE, _BLOCK, _BLOCK, 0x4000_0040)
    headers = struct.pack("<2s58xI", b"MZ", 64) + file_header + optional.ljust(240, b"\0") + section
    return headers.ljust(_BLOCK, b"\0") + exports.ljust(_BLOCK, b"\0")
