"""Draws size against speed as an SVG, with one panel for each direction."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape

PANEL_WIDTH, PANEL_HEIGHT, LEFT, TOP, GAP = 400, 380, 62, 58, 44
OURS, THEIRS, GRID, INK = "#c2410c", "#475569", "#e2e8f0", "#0f172a"
SIZE_MARKS = (1, 2, 3, 5, 7, 10, 15, 20, 25, 30, 40, 50, 60, 80, 100)
LETTER_WIDTH, LINE_HEIGHT = 7, 13

Box = tuple[float, float, float, float]
# A place on a baseline, and which part of the text is there.
Spot = tuple[float, float, str]


@dataclass(frozen=True)
class Point:
    """A tool's size in percent, and its two speeds in MB/s."""

    name: str
    is_ours: bool
    size: float
    speeds: tuple[float, float]

    @property
    def program(self) -> str:
        return self.name.split()[0]


def text(x: float, y: float, content: str, anchor: str = "middle", style: str = f'fill="{INK}"') -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}" {style}>{escape(content)}</text>'


def place_label(name: str, x: float, y: float, taken: list[Box], right_edge: float) -> Spot:
    """The spot beside (x, y) where the label covers the least of what is `taken`."""
    width = LETTER_WIDTH * len(name)
    spots = [(x + 8, y + 4, "start"), (x - 8, y + 4, "end"), (x, y - 9, "middle"), (x, y + 18, "middle")]

    def box(spot: Spot) -> Box:
        left = spot[0] - width * {"start": 0, "middle": 0.5, "end": 1}[spot[2]]
        return left, spot[1] - LINE_HEIGHT + 3, left + width, spot[1] + 2

    def clashes(spot: Spot) -> int:
        left, top, right, bottom = box(spot)
        covered = sum(left < other[2] and other[0] < right and top < other[3] and other[1] < bottom for other in taken)
        return covered + len(taken) * (right > right_edge)

    best = min(spots, key=clashes)
    taken.append(box(best))
    return best


def panel(points: Sequence[Point], direction: int, title: str) -> list[str]:
    left = LEFT + direction * (PANEL_WIDTH + GAP)
    logs = [math.log10(point.speeds[direction]) for point in points]
    slowest, fastest = min(logs) - 0.25, max(logs) + 0.25
    smallest, largest = 0.92 * min(point.size for point in points), 1.08 * max(point.size for point in points)

    def x_of(log: float) -> float:
        return left + PANEL_WIDTH * (log - slowest) / (fastest - slowest)

    def y_of(size: float) -> float:
        return TOP + PANEL_HEIGHT * math.log(largest / size) / math.log(largest / smallest)

    parts = [text(left + PANEL_WIDTH / 2, TOP + PANEL_HEIGHT + 38, f"{title}, MB/s of CPU time (log scale)")]
    for speed in (step * 10.0**power for power in range(-2, 5) for step in (1, 3)):
        if slowest <= math.log10(speed) <= fastest:
            x = x_of(math.log10(speed))
            parts.append(f'<path d="M{x:.0f} {TOP}v{PANEL_HEIGHT}" stroke="{GRID}"/>')
            parts.append(text(x, TOP + PANEL_HEIGHT + 17, f"{speed:g}"))
    for size in (size for size in SIZE_MARKS if smallest <= size <= largest):
        parts.append(f'<path d="M{left} {y_of(size):.0f}h{PANEL_WIDTH}" stroke="{GRID}"/>')
        parts.append(text(left - 6, y_of(size) + 4, f"{size}%", "end"))

    places = [(x_of(log), y_of(point.size)) for log, point in zip(logs, points, strict=True)]
    for program in dict.fromkeys(point.program for point in points):
        levels = [(point, place) for point, place in zip(points, places, strict=True) if point.program == program]
        if len(levels) > 1:
            line = " ".join(f"{x:.0f},{y:.0f}" for _, (x, y) in levels)
            parts.append(f'<polyline points="{line}" fill="none" stroke="{OURS if levels[0][0].is_ours else THEIRS}"/>')
    taken = [(x - 5, y - 5, x + 5, y + 5) for x, y in places]
    for point, (x, y) in zip(points, places, strict=True):
        style = f'fill="{OURS}" font-weight="bold"' if point.is_ours else f'fill="{THEIRS}"'
        parts.append(f'<circle cx="{x:.0f}" cy="{y:.0f}" r="4.5" {style}/>')
        label_x, label_y, anchor = place_label(point.name, x, y, taken, left + PANEL_WIDTH)
        parts.append(text(label_x, label_y, point.name, anchor, style))
    return parts


def draw(points: Sequence[Point], subject: str) -> str:
    width, height = LEFT + 2 * PANEL_WIDTH + GAP + 20, TOP + PANEL_HEIGHT + 54
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}"',
        '     font-family="sans-serif" font-size="12">',
        f'<rect width="{width}" height="{height}" fill="white"/>',
        text(width / 2, 24, f"Size against speed on {subject}", style=f'fill="{INK}" font-size="16"'),
        text(width / 2, 43, "Lower and further right is better. wordpack is in bold orange, and lines join levels."),
        f'<g transform="rotate(-90)">{text(-TOP - PANEL_HEIGHT / 2, 16, "size (log scale)")}</g>',
        *panel(points, 0, "encoding"),
        *panel(points, 1, "decoding"),
        "</svg>\n",
    ]
    return "\n".join(parts)
