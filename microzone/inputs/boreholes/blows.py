"""Blow counts of the standard penetration test, as engineers write them."""

import re

from microzone.core.boreholes import n_value
from microzone.inputs.tables.fields import LENGTHS_M, Field, NumberStyle, Unreadable, unit_key

AT_REFUSAL_N = 50.0  # the least that a refusal stands for
SINKING = (
    r"w\.?o\.?[hr]\.?|w[hr]|weight of (?:the )?(?:hammer|rods?)|self[- ]?weight"
    r"|(?:ハンマー?|モンケン|ロッド)?自沈"
)
REFUSAL = r"r|ref\.?|refusal|refused|rebound|bouncing|no penetration|rechazo|貫入不能|貫入不可|反発"
_LENGTH = r"(\d*\.?\d+) ?(mm|cm|m|in\.?|inch|inches|ft|\"|''|′′|”|')?"
_DRIVE = re.compile(rf"(\d{{1,3}}) ?(?:blows?|回)? ?(?:/|for|per) ?{_LENGTH}")
_WHOLE_CM = 30
_US_INCREMENT_CM = 15


def _penetration_cm(
    blows: int, number: str, unit: str | None, number_style: NumberStyle, *, is_increment: bool = False
) -> float:
    """Without a unit, the number's size and the file's habits tell which it is."""
    length = float(number)
    if unit:
        return 100 * length * LENGTHS_M[unit_key(unit).rstrip(".")]
    if (number_style.in_feet and length <= 24) or (is_increment and length <= 6):
        return 2.54 * length
    if is_increment:
        most_cm = _US_INCREMENT_CM
    elif blows >= 25:
        most_cm = _WHOLE_CM
    elif blows > 2:
        most_cm = 60
    else:
        most_cm = 200
    if length > most_cm:  # so it is in mm
        return length / 10
    return length


def _of_increments(text: str, number_style: NumberStyle) -> float | None:
    """The first 15 cm only seat the sampler. Three or four increments are of 15 cm, and six of 7.5 cm."""
    text = re.sub(SINKING, "0", text)
    seated = re.fullmatch(r"\d+[,-] ?\d+ ?/ ?((?:\d+[,-] ?){3}\d+|.*for.*)", text)  # 2,3/4,5,6,7
    main = seated[1] if seated else text
    short = None
    # Slashes alone may part whole increments, as in 12/20/30.
    if not re.fullmatch(r"\d+(/\d+){2,}", main) and (
        short := re.search(rf"(?<![\d.]){_DRIVE.pattern}$", main)
    ):
        main = main[: short.start()] + short[1]
    if not re.fullmatch(r"\d{1,3}(?:(?: ?[-,/;+] ?| )\d{1,3})*", main):
        return None
    counts = list(map(int, re.findall(r"\d+", main)))
    if seated:  # a penetration there is that of the whole main drive
        if short:
            return n_value(sum(counts), _penetration_cm(50, short[2], short[3], number_style))
        return sum(counts)
    if len(counts) == 6 and not short:
        return sum(counts[2:])
    if len(counts) not in ((2, 3, 4) if short else (3, 4)):
        return None
    if not short or len(counts) == 4:
        return counts[1] + counts[2]
    last_cm = _penetration_cm(counts[-1], short[2], short[3], number_style, is_increment=True)
    return n_value(sum(counts[1:]), _US_INCREMENT_CM * (len(counts) - 2) + last_cm)


def blow_count(text: str, field: Field, number_style: NumberStyle) -> float | None:
    """Return N for 30 cm, or None for a plain number.

    >>> texts = "50/12", "50 for 75mm", "12-20-30", "woh/18in", ">50"
    >>> [blow_count(text, None, NumberStyle()) for text in texts]
    [125.0, 200.0, 50, 0.0, 50.0]
    """
    text = re.sub(r"^n ?[=:] ?", "", text).rstrip("*")
    if number_style.mark == ",":
        text = re.sub(r"(?<=/)(\d+),(\d+)(?= ?[a-z]*$)", r"\1.\2", text)
    if bound := re.fullmatch(r"(?:n ?)?(?:[>≥≧]=? ?(\d+)|(\d+) ?(?:\+|以上|<))", text):
        return float(bound[1] or bound[2])
    if re.fullmatch(rf"(?:0 ?\(?)?(?:{SINKING})\)?(?: ?/ ?{_LENGTH})?|< ?1|1 ?未満", text):
        return 0.0
    if re.fullmatch(REFUSAL, text):
        return AT_REFUSAL_N
    if drive := _DRIVE.fullmatch(text):
        return n_value(int(drive[1]), _penetration_cm(int(drive[1]), drive[2], drive[3], number_style))
    if both := re.fullmatch(r"([^()]+?) ?\(([^()]+)\)", text):  # N beside its increments, in either order
        parts = [field.read(part, number_style) for part in both.groups()]
        stated = [
            value
            for part, value in zip(both.groups(), parts, strict=True)
            if re.fullmatch(r"(n ?= ?)?\d+", part)
        ]
        if len(stated) == 2:
            raise Unreadable("holds two blow counts")
        if stated and not re.search(r"for|/ ?[\d.]+ ?[^\d ,.-]|^[^-,]*/[^-,]*$", both[2]):
            return stated[0]
        return max(parts)
    if re.fullmatch(r"\d+(\.\d+)?", text):
        return field.amount(text, number_style)
    return _of_increments(text, number_style)
