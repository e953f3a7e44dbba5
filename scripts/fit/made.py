"""Makes what Debian's packages lack and people store: logs, JSON lines, wide tables, near copies and arrays."""

import base64
import json
import struct
from collections.abc import Callable, Iterator
from itertools import count
from random import Random

Field = Callable[[], str]


def word(random: Random) -> str:
    return "".join(random.choice("bcdfghklmnprst") + random.choice("aeiou") for _ in range(random.randint(1, 4)))


def blob(random: Random, length: int) -> Callable[[], bytes]:
    """Noise, of which each call changes a little."""
    content, changes = bytearray(random.randbytes(length)), random.choice([1, 3, length // 50 + 1, length])

    def changed() -> bytes:
        for _ in range(changes):
            content[random.randrange(length)] = random.randrange(256)
        return bytes(content)

    return changed


def field(random: Random, is_numeric: bool) -> Field:
    counter, limit = count(random.randrange(10**9), random.choice([1, 7, 1000])), random.choice([2, 10, 300, 10**6])
    words, noise = [word(random) for _ in range(random.choice([3, 40, 2000]))], blob(random, random.choice([9, 90]))
    kinds: list[Field] = [
        lambda: str(random.randrange(limit)),
        lambda: str(int(random.expovariate(8 / limit))),
        lambda: f"{random.gauss(0, limit):.2f}",
        lambda: str(next(counter) + random.randrange(3)),
        lambda: words[int(len(words) * random.random() ** 3)],
        lambda: words[0],
        lambda: "/".join(random.choices(words, k=random.randint(1, 5))),
        lambda: ".".join(map(str, random.randbytes(4))),
        lambda: random.randbytes(16).hex(),
        lambda: base64.b64encode(noise()).decode(),
    ]
    fresh = random.choice(kinds[:3] if is_numeric else kinds)
    pool, reuse = [fresh() for _ in range(random.choice([1, 20, 500]))], random.choice([0, 0.5, 0.9, 1])
    return lambda: random.choice(pool) if random.random() < reuse else fresh()


def log(random: Random) -> Iterator[bytes]:
    fields = [field(random, False) for _ in range(20)]
    templates = [
        [(f"{word(random)} {word(random)}=", each) for each in random.sample(fields, random.randint(1, 6))]
        for _ in range(random.choice([2, 15, 200]))
    ]
    for tick in count(0, random.choice([3, 400])):
        template = templates[int(len(templates) * random.random() ** 4)]
        time = (
            f"{tick // 3_600_000 % 24:02}:{tick // 60_000 % 60:02}:{tick // 1000 % 60:02}.{random.randrange(1000):03}"
        )
        yield f"{time} {' '.join(label + each() for label, each in template)}\n".encode()


def trace(random: Random) -> Iterator[bytes]:
    """A program's log: routines of several lines about one thing each, and things that may come back in their order."""

    def line() -> list[tuple[str, int]]:
        labels = [" ".join(word(random) for _ in range(random.randint(1, 4))) for _ in range(random.randint(1, 4))]
        return [(label, random.randrange(len(fields))) for label in labels]

    fields = [field(random, False) for _ in range(random.choice([3, 8]))]
    things = [[each() for each in fields] for _ in range(random.choice([30, 400, 5000]))]
    routines = [[line() for _ in range(random.randint(1, 6))] for _ in range(random.choice([3, 30, 150]))]
    order, renewal, place, tick = random.choice([0, 0.8, 0.98]), random.choice([0, 0.02, 0.3]), 0, 0
    while True:
        place = (place + 1 if random.random() < order else random.randrange(len(things))) % len(things)
        if random.random() < renewal:
            things[place] = [each() for each in fields]
        habit = Random(place).random() if random.random() < order else random.random()
        for slots in routines[int(len(routines) * habit**3)]:
            tick += random.random() < 0.1
            message = ", ".join(f"{label}: {things[place][index]}" for label, index in slots)
            yield f"2024-05-17 {tick // 3600 % 24:02}:{tick // 60 % 60:02}:{tick % 60:02} INFO {message}\n".encode()


def joined_table(random: Random) -> Iterator[bytes]:
    """Rows of which several columns follow from a key."""
    groups = [[field(random, False) for _ in range(random.randint(1, 4))] for _ in range(random.randint(2, 4))]
    keyed = [[[each() for each in group] for _ in range(random.choice([8, 200, 3000]))] for group in groups]
    free, is_json = [field(random, True) for _ in range(random.randint(0, 3))], random.random() < 0.5
    names = [word(random) for _ in range(20)]
    while True:
        row = [value for rows in keyed for value in rows[int(len(rows) * random.random() ** 2)]]
        row += [each() for each in free]
        yield (json.dumps(dict(zip(names, row, strict=False))) if is_json else ",".join(row)).encode() + b"\n"


def json_lines(random: Random) -> Iterator[bytes]:
    fields = {word(random): field(random, False) for _ in range(random.choice([4, 12, 30]))}
    while True:
        yield json.dumps({key: each() for key, each in fields.items()}).encode() + b"\n"


def table(random: Random) -> Iterator[bytes]:
    width, separator = random.choice([4, 12, 40, 300, 1500, 8000]), random.choice(",\t")
    kinds = [field(random, width > 40) for _ in range(width if width <= 40 else random.choice([1, 5]))]
    while True:
        yield separator.join(kinds[column % len(kinds)]() for column in range(width)).encode() + b"\n"


def matrix(random: Random) -> Iterator[bytes]:
    """A wide table whose cells have nothing to do with each other."""
    width, separator, mean = (
        random.choice([300, 1500, 4000, 9000]),
        random.choice("\t, "),
        random.choice([2, 9, 40, 300]),
    )
    digits = random.choice([0, 0, 0, 1])
    while True:
        cells = (f"{random.expovariate(1 / mean):.{digits}f}" for _ in range(width))
        yield f"{word(random)}{separator}{separator.join(cells)}\n".encode()


def near_copies(random: Random) -> Iterator[bytes]:
    blobs = [blob(random, random.choice([120, 700, 5000])) for _ in range(random.choice([1, 8, 100]))]
    spellings: list[Callable[[bytes], bytes]] = [bytes, bytes, base64.b64encode, base64.b16encode]
    spell = random.choice(spellings)
    for number in count():
        yield b"%d %s\n" % (number, spell(random.choice(blobs)()))


def array(random: Random) -> Iterator[bytes]:
    layout = struct.Struct("<" + random.choice(["I", "I", "Q", "HI", "If"]))
    limit, scale = random.choice([200, 4000, 60_000]), random.choice([1, 1, 999])
    while True:
        yield layout.pack(*(random.randrange(limit) * (1 if kind == "H" else scale) for kind in layout.format[1:]))


def offsets(random: Random) -> Iterator[bytes]:
    offset, longest, width = random.randrange(10**6), random.choice([4, 20, 90, 1000]), random.choice([4, 4, 8])
    while True:
        yield (offset := offset + random.randrange(longest)).to_bytes(width, "little")


def readings(random: Random) -> Iterator[bytes]:
    """Binary records whose numbers drift, so that their high bytes repeat."""
    layout = struct.Struct(random.choice("<<>") + random.choice(["i", "i", "i", "ii", "hi", "iii", "qi"]))
    steps = [random.choice([2, 6, 20, 60]) for _ in layout.format[1:]]
    values, falls = [random.randrange(10**7) for _ in steps], random.random() < 0.3
    while True:
        values = [
            value + random.randint(-step if falls else 0, step) for value, step in zip(values, steps, strict=True)
        ]
        kinds = layout.format[1:]
        yield layout.pack(
            *(value % 30_000 if kind == "h" else value for kind, value in zip(kinds, values, strict=True))
        )


def symbols(random: Random) -> Iterator[bytes]:
    alphabet, width = random.choice(["01", "+-.", "ACGU", "0123456789", "ACDEFGHIKLMNPQRSTVWY"]), random.randint(8, 200)
    while True:
        yield "".join(random.choices(alphabet, k=width)).encode() + b"\n"


def relatives(random: Random) -> Iterator[bytes]:
    """Sequences with titles, of which many are changed copies of an earlier one."""
    alphabet, title = random.choice(["ACGT", "ACDEFGHIKLMNPQRSTVWY"]), field(random, False)
    earlier: list[str] = []
    related, kept = random.choice([0.3, 0.5, 0.8]), random.choice([0.8, 0.93, 0.98])
    while True:
        letters = random.choices(alphabet, k=random.randint(80, 900))
        if earlier and random.random() < related:
            letters = [each if random.random() < kept else random.choice(alphabet) for each in random.choice(earlier)]
        earlier.append("".join(letters))
        yield f">{len(earlier)} {word(random)} {title()}\n{earlier[-1]}\n".encode()


def files() -> Iterator[tuple[str, bytes]]:
    kinds = [log, json_lines, table, near_copies, table, log, array, symbols] * 9
    kinds += (
        [offsets, relatives, near_copies] * 6
        + [trace, trace, joined_table] * 10
        + [relatives] * 18
        + [readings] * 24
        + [matrix] * 14
    )
    for seed, kind in enumerate(kinds):
        random, length = Random(seed), 0
        pieces: list[bytes] = []
        wanted, copying = random.choice([100, 400, 1500, 4000]) * 1000, random.choice([0, 0, 0, 0.5, 0.97])
        if kind is matrix:
            wanted, copying = 2 * wanted, 0
        for piece in kind(random):
            pieces.append(random.choice(pieces) if pieces and random.random() < copying else piece)
            if (length := length + len(pieces[-1])) > wanted:
                break
        yield f"made--{kind.__name__}-{seed}", b"".join(pieces)
