"""The colour of text and lines, and colour ramps from light to dark."""

from collections.abc import Sequence

INK = "#1d2733"
# Samples of matplotlib's viridis, magma and cividis (CC0): uniform, and safe for colour-blind readers.
VIRIDIS = (
    "#fde725",
    "#bddf26",
    "#7ad151",
    "#44bf70",
    "#22a884",
    "#21918c",
    "#2a788e",
    "#355f8d",
    "#414487",
    "#482475",
)
MAGMA = ("#fcfdbf", "#fecf92", "#fe9f6d", "#f7705c", "#de4968", "#b73779", "#8c2981", "#641a80", "#3b0f70")
CIVIDIS = ("#fee838", "#e5cf52", "#c8b866", "#aea371", "#948e77", "#7d7c78", "#666970", "#4f576c", "#35456c")
# One for each step of shaking. They darken steadily, and furthest apart where shaking does damage.
SHAKING = (
    "#fffff5",
    "#fdfce0",
    "#fcf8c0",
    "#faee94",
    "#fddc5c",
    "#fdbb3c",
    "#f9962c",
    "#f06f2c",
    "#dc4637",
    "#b9294f",
    "#8f1d68",
    "#641a78",
    "#3d1670",
    "#221150",
    "#0c0826",
)


def mix(first: str, second: str, share: float) -> str:
    """
    >>> mix("#000000", "#ff8000", 0.5)
    '#804000'
    """
    pairs = zip(bytes.fromhex(first[1:]), bytes.fromhex(second[1:]), strict=True)
    return "#" + bytes(round(one + (other - one) * share) for one, other in pairs).hex()


def ramp_colour(colours: Sequence[str], position: float) -> str:
    place = min(max(position, 0), 1) * (len(colours) - 1)
    below = min(int(place), len(colours) - 2)
    return mix(colours[below], colours[below + 1], place - below)
