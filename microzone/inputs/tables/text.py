"""Bytes to text, and the spellings that count as one name."""

import re
import unicodedata
from functools import lru_cache
from pathlib import Path

from microzone.errors import InputError, warn

_MARKS = (
    (b"\xef\xbb\xbf", "utf-8-sig"),
    (b"\xff\xfe\0\0", "utf-32"),
    (b"\0\0\xfe\xff", "utf-32"),
    (b"\xff\xfe", "utf-16"),
    (b"\xfe\xff", "utf-16"),
)
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\x1a"))
_SNIFF_BYTES = 1 << 20


def codec_for(name: str) -> str:
    """What is labelled Shift_JIS is in practice Windows' superset of it, with ① and 髙."""
    if re.fullmatch(r"(?i)(x-)?s(hift)?[-_ ]?jis|windows-31j|ms932", name):
        return "cp932"
    return name


def decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True


def _is_damaged_utf8(data: bytes) -> bool:
    """UTF-8 with a stray byte would decode as cp1252 too, with every other letter garbled."""
    text = data[:_SNIFF_BYTES].decode("utf-8", errors="replace")
    broken = text.count("\ufffd")
    return len(re.findall(r"[^\x00-\x7f]", text)) - broken >= 2 * broken > 0 and not decodes(data, "cp932")


def _reads_as_japanese(text: str) -> bool:
    """Western accents also decode as cp932, but as a stray character or two inside a Latin word."""
    votes = 0
    for run in re.finditer(r"[^\x00-\x7f]+", text):
        before = text[max(run.start() - 1, 0) : run.start()]
        after = text[run.end() : run.end() + 1]
        accents = len(run[0]) <= 2 and all(char.encode("cp932")[0] >= 0xA0 for char in run[0])
        in_word = (before.isalnum() or after.isalnum()) and accents
        apostrophe = len(run[0]) == 1 and before.isalpha() and run[0].encode("cp932")[0] == 0x92
        votes += -1 if in_word or apostrophe else 1
    return votes > 0


def detect_encoding(data: bytes) -> str:
    """Return the encoding that the bytes mark, else the first of UTF-8, cp932 and cp1252 that fits."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:4000]
    if start.count(0) > len(start) // 5:
        if start[1::2].count(0) > start[::2].count(0):
            return "utf-16-le"
        return "utf-16-be"
    if decodes(data, "utf-8") or _is_damaged_utf8(data):
        return "utf-8"
    if decodes(data, "cp932") and (
        not decodes(data, "cp1252") or _reads_as_japanese(data.decode("cp932")[:_SNIFF_BYTES])
    ):
        return "cp932"
    return "cp1252"


def decode(data: bytes, source: Path | str, encoding: str | None = None) -> tuple[str, str]:
    """Return the text and the encoding used."""
    if encoding:
        remedy = "Correct `encoding`, or save it as UTF-8."
    else:
        remedy = "Save it as UTF-8."
    encoding = codec_for(encoding) if encoding else detect_encoding(data)
    try:
        text = data.decode(encoding)
    except (ValueError, LookupError) as error:
        raise InputError(f"{source}: cannot be read as {encoding} text ({error}). {remedy}") from error
    return text.lstrip("\ufeff").rstrip("\x1a\0"), encoding


def decode_typed(data: bytes, path: Path, encoding: str | None = None) -> tuple[str, str]:
    """Do as `decode`, for a file that a person saved: a guessed code page is reported."""
    text, used = decode(data, path, encoding)
    if encoding is None and used.startswith("cp"):
        warn(
            f"{path.name}: not UTF-8, so read as {used}. If names look garbled, save it as UTF-8.",
            minor="guessed encodings",
        )
    return text, used


def tidy(text: str) -> str:
    """Return the text without padding or invisible marks."""
    if text.isascii():
        return text.strip()
    return text.translate(_INVISIBLE).strip()


def fold_width(text: str) -> str:
    """Return full-width digits and half-width kana in their ordinary forms."""
    if text.isascii():
        return text.strip()
    return tidy(unicodedata.normalize("NFKC", text))


def class_key(value: object) -> str:
    """Return one spelling for each class; empty where there is none.

    >>> [class_key(value) for value in (1, 1.0, "1", "１ ", "ﾃﾗｽ", None)]
    ['1', '1', '1', '1', 'テラス', '']
    """
    if value is None or (isinstance(value, float) and value != value):
        return ""
    # Only widths are folded: ① and 1, or Ⅱ and II, may well be different classes.
    narrow = re.sub("[\uff00-\uffef]+", lambda run: fold_width(run[0]), tidy(str(value)))
    text = " ".join(unicodedata.normalize("NFC", narrow).split())
    whole = re.fullmatch(r"(-?)0*([0-9]+)(?:[.,]0+)?", text)
    if whole:
        return whole[1] + whole[2]
    return text


@lru_cache(maxsize=4096)  # every field asks about every cell that may be a header
def split_header(header: str) -> tuple[str, str]:
    """Return a header's name, without case or separators, and the unit in its brackets.

    >>> split_header(" Vs_30 [km/s]"), split_header("SA(0.500)")
    (('vs30', 'km/s'), ('sa(0.500)', ''))
    """
    text = re.sub(r"\s", "", fold_width(header).casefold()).lstrip("#")
    unit = re.fullmatch(r"(.+?)[(\[]((?![0-9.]|t=)[^\[\]]*)[)\]]", text)
    name, unit_text = (unit[1], unit[2]) if unit else (text, "")
    if nested := re.fullmatch(r"(.*\))[(\[](.*)[)\]]", text):
        name = nested[1]
        unit_text = nested[2]
    return re.sub(r"[_\-]", "", name), unit_text


def id_key(text: str) -> str:
    """Return an id with each run of spaces, of any kind, as one plain space."""
    return " ".join(text.split())
