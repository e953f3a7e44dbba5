"""Makes long plain prose, which Debian has only in many pieces and under markup."""

import html
import re
import textwrap
import zlib
from collections.abc import Iterator
from pathlib import Path

# A package, and the pieces of a book in it.
BOOKS = [
    ("anarchism", "**/html/*.html"),
    ("debian-handbook", "**/ja-JP/*.html"),
    ("debian-handbook", "**/ru-RU/*.html"),
    ("debian-handbook", "**/zh-CN/*.html"),
    ("fortunes-cs", "**/cs/*[!t8]"),
    ("fortunes-de", "**/de/zitate"),
    ("fortunes-it", "**/it/*[!t8]"),
    ("fortunes-ru", "**/ru/*[!t8]"),
    ("fortunes-zh", "**/fortunes/*[!t8]"),
    ("libreoffice-help-ja", "**/text/**/*.html"),
    ("libreoffice-help-zh-cn", "**/text/**/*.html"),
    ("libreoffice-help-zh-tw", "**/text/**/*.html"),
    ("sword-comm-mhcc", "**/*zz"),
    ("sword-comm-tdavid", "**/*zz"),
    ("sword-text-sparv", "**/*zz"),
    ("sword-text-web", "**/*zz"),
]
# Ends of paragraphs and of verses, and all other tags and colours.
BREAK = re.compile(r"</p>|<div [^>]*>|^%$|\0", re.MULTILINE)
MARKUP = re.compile(r"<[^<>]*>|\x1b\[[0-9;]*m")


def inflated(streams: bytes) -> Iterator[bytes]:
    """Sword's modules are zlib streams with padding between them."""
    while (start := streams.find(b"\x78")) >= 0:
        stream = zlib.decompressobj()
        try:
            yield stream.decompress(streams[start:])
            streams = stream.unused_data
        except zlib.error:
            streams = streams[start + 1 :]


def paragraphs(pieces: list[Path]) -> Iterator[str]:
    for piece in pieces:
        content = b"\0".join(inflated(piece.read_bytes())) if piece.suffix.endswith("zz") else piece.read_bytes()
        for marked in BREAK.split(content.decode(errors="ignore")):
            if words := html.unescape(MARKUP.sub("", marked)).split():
                yield " ".join(words)


def of(package: str, root: Path) -> Iterator[tuple[str, bytes]]:
    """Each book of an unpacked package, with a line to a paragraph and with wrapped lines."""
    for number, pattern in enumerate(pattern for name, pattern in BOOKS if name == package):
        book = list(paragraphs([path for path in sorted(root.glob(pattern)) if path.is_file()]))
        if package.startswith("libreoffice"):
            # Without its repeated and its untranslated paragraphs, it is the nearest thing to a novel in these scripts.
            book = [each for each in dict.fromkeys(book) if len(each.encode()) > 2.3 * len(each)]
        yield f"book-{number}.txt", "\n".join(book).encode()
        yield f"book-{number}-wrapped.txt", "\n\n".join(map(textwrap.fill, book)).encode()
