"""Writers of the files that hold tensors and weights, for the tests."""

import json
import math
import struct
import zlib


def idx(shape, numbers, code=8, letter="B"):
    return bytes([0, 0, code, len(shape)]) + struct.pack(f">{len(shape)}I{len(numbers)}{letter}", *shape, *numbers)


def npy(shape, numbers, descr="<f4", letter="f", fortran=False, version=1):
    header = repr({"descr": descr, "fortran_order": fortran, "shape": tuple(shape)}).encode() + b"\n"
    length = struct.pack("<H" if version == 1 else "<I", len(header))
    data = struct.pack(f"{descr[0].replace('|', '<')}{len(numbers)}{letter}", *numbers)
    return b"\x93NUMPY" + bytes([version, 0]) + length + header + data


def png(rows, channels=1, depth=8, width=None):
    def chunk(kind, data):
        return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))
    width = width or len(rows[0]) // channels // (depth // 8)
    header = struct.pack(">IIBBBBB", width, len(rows), depth, {1: 0, 2: 4, 3: 2, 4: 6}[channels], 0, 0, 0)
    data = zlib.compress(b"".join(b"\0" + bytes(row) for row in rows))
    return b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR", header) + chunk(b"IDAT", data) + chunk(b"IEND", b"")


def flat_jpeg(height, width):
    """At most 8 by 8 pixels, all 128: one block, whose coefficients are all 0."""
    def segment(marker, data):
        return bytes([255, marker]) + struct.pack(">H", len(data) + 2) + data
    return (b"\xff\xd8" + segment(0xdb, b"\0" + b"\1" * 64)
            + segment(0xc0, struct.pack(">BHHB", 8, height, width, 1) + b"\1\x11\0")
            + segment(0xc4, b"\0\1" + bytes(16)) + segment(0xc4, b"\x10\1" + bytes(16))
            + segment(0xda, b"\1\1\0\0\x3f\0") + b"\x3f\xff\xd9")


def safetensors(arrays, metadata=None):
    """`arrays` maps each name to a shape and its numbers."""
    header, data = {"__metadata__": metadata} if metadata else {}, b""
    for name, (shape, numbers) in arrays.items():
        header[name] = {"dtype": "F32", "shape": shape, "data_offsets": [len(data), len(data) + 4 * len(numbers)]}
        data += struct.pack(f"<{len(numbers)}f", *numbers)
    text = json.dumps(header).encode()
    return struct.pack("<Q", len(text)) + text + data


def read_safetensors(content):
    """The arrays, as safetensors() takes them, and the metadata."""
    start = 8 + struct.unpack_from("<Q", content)[0]
    header = json.loads(content[8:start])
    metadata = header.pop("__metadata__")
    return {name: (entry["shape"], struct.unpack_from(f"<{math.prod(entry['shape'])}f", content,
                                                      start + entry["data_offsets"][0]))
            for name, entry in header.items()}, metadata
