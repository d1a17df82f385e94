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
# One for each step of shaking. Neighbours differ in hue, and from yellow on they darken steadily.
SHAKING = (
    "#ffffff", "#f3e6ff", "#ccf7ec", "#bdf29b", "#f6ee5a", "#fdc93a", "#fba02c", "#f5742a",
    "#e4422b", "#bb1a48", "#921a8a", "#4b2ba8", "#0c3f63", "#401016", "#000000",
)  # fmt: skip


def mix(first: str, second: str, share: float) -> str:
    """Return a colour between two others.

    >>> mix("#000000", "#ff8000", 0.5)
    '#804000'
    """
    pairs = zip(bytes.fromhex(first[1:]), bytes.fromhex(second[1:]), strict=True)
    return "#" + bytes(round(one + (other - one) * share) for one, other in pairs).hex()


def ramp_colour(colours: Sequence[str], position: float) -> str:
    place = min(max(position, 0), 1) * (len(colours) - 1)
    below = min(int(place), len(colours) - 2)
    return mix(colours[below], colours[below + 1], place - below)
