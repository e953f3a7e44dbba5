"""Another language gets in with nothing but the shared library. Usage: from_python.py LIBRARY"""

import ctypes
import subprocess
import sys

wpk = ctypes.CDLL(sys.argv[1])
wpk.wpk_compress_bound.restype = ctypes.c_size_t
wpk.wpk_strerror.restype = ctypes.c_char_p


def call(function, data, room, *level):
    out, length = ctypes.create_string_buffer(room), ctypes.c_size_t(room)
    status = function(data, ctypes.c_size_t(len(data)), out, ctypes.byref(length), *level)
    return wpk.wpk_strerror(status), out.raw[: length.value]


plain = b"".join(b"%d,%d\n" % (number, number * number % 97) for number in range(20_000))
for level in 1, 6, 9:
    coded = subprocess.run(["wordpack", f"-{level}"], input=plain, capture_output=True, check=True).stdout
    bound = wpk.wpk_compress_bound(ctypes.c_size_t(len(plain)))
    assert call(wpk.wpk_compress, plain, bound, level) == (b"success", coded)
    assert call(wpk.wpk_decompress, coded, len(plain)) == (b"success", plain)
    assert call(wpk.wpk_decompress, coded[:50], len(plain)) == (b"the input ends too early", b"")
