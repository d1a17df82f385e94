"""The words of the products, from the files in languages/ and the user's own."""

import re
import tomllib
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import TypeAlias

Texts: TypeAlias = Mapping[str, Mapping[str, str]]  # by part and key

FOLDER = Path(__file__).parents[1] / "languages"
BUILT_IN = ("en", "ja", "es")
SLOT = re.compile(r"\{(\w+)\}")


@cache
def built_in(language: str) -> Texts:
    """English stands in for a language that we do not ship."""
    name = language if language in BUILT_IN else "en"
    return tomllib.loads((FOLDER / f"{name}.toml").read_text(encoding="utf-8"))


class Language:
    def __init__(self, language: str, own: Texts | None = None) -> None:
        self.language = language
        self._own = own or {}
        self.texts = {
            part: {**entries, **self._own.get(part, {})} for part, entries in built_in(language).items()
        }

    def __call__(self, key: str, **values: object) -> str:
        """Return the text "part.key", or "key" of the part [text], with the values filled in.

        >>> Language("en")("caption.observed", count=1, measures="PGA")
        'The map is estimated from one observation of PGA.'
        """
        part, _, name = key.partition(".") if "." in key else ("text", "", key)
        singular = f"{name}_one"
        own = self._own.get(part, {})
        if values.get("count") == 1 and singular in self.texts[part] and (singular in own or name not in own):
            name = singular

        def filled(slot: re.Match[str]) -> str:
            value = values[slot[1]]
            if isinstance(value, int | float):
                return self.number(value, 6)
            return str(value)

        return SLOT.sub(filled, self.texts[part][name])

    def whole(self, value: float) -> str:
        return f"{value:,.0f}".replace(",", self("mark.thousands"))

    def number(self, value: float, digits: int = 3) -> str:
        """Write a number to that many significant digits.

        >>> Language("en").number(1234567), Language("en").number(0.012345, 2)
        ('1,230,000', '0.012')
        """
        short = float(f"{value:.{digits}g}")
        if abs(short) >= 1000:
            return self.whole(short)
        return f"{short:g}"

    def sentences(self, sentences: Sequence[str]) -> str:
        return self("mark.sentence").join(filter(None, sentences))

    def joined(self, names: Sequence[str], most: int = 6) -> str:
        """Join names as this language lists them.

        >>> Language("en").joined(["Fill", "Fan", "Peat"]), Language("en").joined(["Fill", "Bar and dune"])
        ('Fill, Fan and Peat', 'Fill; Bar and dune')
        """
        comma = self("mark.comma")
        last = self("mark.and")
        if any(comma in name or last in name for name in names):
            comma = last = self("mark.semicolon")
        if len(names) > most:
            return self("mark.and_more", names=comma.join(names[:most]), count=len(names) - most)
        return last.join(filter(None, [comma.join(names[:-1]), *names[-1:]]))


def percent(share: float) -> str:
    """Return a share as a percentage, which is never 0% or 100% for a part.

    >>> percent(0.001), percent(0.5), percent(0.998), percent(1)
    ('<1%', '50%', '>99%', '100%')
    """
    if 0 < share < 0.005:
        return "<1%"
    if 0.995 <= share < 1 - 1e-9:
        return ">99%"
    return f"{share:.0%}"
