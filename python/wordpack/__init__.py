"""Reads and writes wordpack's formats, in the shape of the standard lzma module.

Every function takes these keywords, or those of them that concern it:

    level       1 to 9; the default is 6. It also goes by the names preset and compresslevel.
    stages      names in encoding order, as a list or as "mtf,huffman". By default "text" is written,
                and what is read is known by its first bytes.
    threads     0, the default, is one for each core. The bytes do not depend on it.
    block_size  plain bytes in a block, which is what a seek has to decode
    memory      bytes that a stage may use; the default is 1 GiB
    max_output  the most bytes to restore. Set it for input that you do not trust.
    long        also find repeats across blocks, this many bytes back; True is 512 MiB
    patch_from  the path of a file to find repeats in, plain or .wpk. Restoring needs it too.
    rsyncable   keep a small change to the input small in the output
    dictionary  a Dictionary, for short input and flushed lines to start from. Restoring needs it too.
"""

from ._codec import register as _register
from ._dictionary import Dictionary, train
from ._errors import WordpackError
from ._file import WordpackFile, open
from ._incremental import WordpackCompressor, WordpackDecompressor, compress, decompress
from ._native import VERSION as _VERSION

__all__ = [
    "Dictionary",
    "WordpackCompressor",
    "WordpackDecompressor",
    "WordpackError",
    "WordpackFile",
    "compress",
    "decompress",
    "open",
    "train",
]
__version__: str = _VERSION

_register()
