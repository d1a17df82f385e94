"""Tell a recording's format from its first bytes, so that an error is always that format's own."""

import re
from collections.abc import Sequence
from pathlib import PurePath

from microzone.errors import InputError
from microzone.inputs.text import decode
from microzone.inputs.waveforms.columns import read_columns
from microzone.inputs.waveforms.japan import read_jma, read_knet
from microzone.inputs.waveforms.peer import read_peer
from microzone.inputs.waveforms.saf import read_saf
from microzone.inputs.waveforms.seismic import read_seismic, seismic_format
from microzone.inputs.waveforms.trace import NotARecording, Trace

_OPENINGS = (
    ("Origin Time", read_knet),
    ("SITE CODE", read_jma),
    ("PEER |PACIFIC ENGINEERING|.*\n.*\n.*ACCELERATION TIME", read_peer),
    ("SESAME ASCII", read_saf),
)
_PROMISING = re.compile(r"(?i)\.((NS|EW|UD)[12]?|AT2|SAF|SAC|MSEED|MINISEED)")
_COLUMN_SUFFIXES = (".txt", ".csv", ".tsv", ".dat", ".asc")


def parse(
    data: bytes, source: str, *, named: bool = True, rate_hz: float | None = None, columns: Sequence[str] = ()
) -> list[Trace]:
    """The traces in one file. Unless the user `named` it, only a likely suffix is tried as plain columns."""
    if kind := seismic_format(data):
        return read_seismic(data, source, kind)
    try:
        text = decode(data, source)[0].replace("\r\n", "\n").replace("\r", "\n").lstrip("\n")
    except InputError:
        text = data.decode("latin-1").replace("\r\n", "\n")  # one odd letter in a comment
    for opening, read in _OPENINGS:
        if re.match(opening, text[:1000].lstrip(), re.I):
            return read(text, source)
    suffix = PurePath(source).suffix.lower()
    if _PROMISING.fullmatch(suffix):
        raise InputError(f"{source}: empty, or its header is not that of a {suffix} file. Copy it again.")
    if "\0" in text or not (named or suffix in _COLUMN_SUFFIXES):
        raise NotARecording(f"{source}: not a recording that we read. Convert it to miniSEED, SAC or CSV.")
    return read_columns(text, source, rate_hz=rate_hz, names=columns)
