"""Draws times as horizontal bars on a logarithmic scale."""
from __future__ import annotations

import math

SERIES: list[tuple[str, str]] = [("Sail, cold", "#8c8c8c"), ("Sail, warm", "#c4c4c4"), ("Keel", "#1f6fb2")]
LEFT, DECADE, BAR, LEAST = 100, 105, 18, 0.05


def draw(rows: list[tuple[str, tuple[float, float, float]]]) -> str:
    """Each row is a model and its seconds, in the order of `SERIES`."""
    parts: list[str] = []
    top = 40
    for name, times in rows:
        parts.append(f'<text x="{LEFT - 10}" y="{top + 1.5 * BAR + 4}" text-anchor="end">{name}</text>')
        for (label, colour), seconds in zip(SERIES, times):
            width = DECADE * math.log10(max(seconds / LEAST, 1.05))
            shown = f"{seconds:.2f}" if seconds < 10 else f"{seconds:.0f}"
            parts.append(f'<rect x="{LEFT}" y="{top}" width="{width:.0f}" height="{BAR - 3}" fill="{colour}"/>')
            parts.append(f'<text x="{LEFT + width + 6:.0f}" y="{top + 12}">{label}: {shown} s</text>')
            top += BAR
        top += 14
    return "\n".join([
        f'<svg xmlns="http://www.w3.org/2000/svg" width="720" height="{top}" font-family="sans-serif" font-size="13">',
        f'<rect width="720" height="{top}" fill="white"/>',
        f'<text x="{LEFT}" y="22" font-weight="bold">Time to check each model (logarithmic scale)</text>',
        *parts, "</svg>\n"])
