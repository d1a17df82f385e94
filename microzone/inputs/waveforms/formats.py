"""Tell a recording's format from its first bytes, so that an error is always that format's own."""

import re
from collections.abc import Sequence
from pathlib import PurePath

from microzone.errors import InputError, warn
from microzone.inputs.tables.text import decode
from microzone.inputs.waveforms.columns import read_columns
from microzone.inputs.waveforms.esm import read_esm
from microzone.inputs.waveforms.geonet import read_v2a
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
    ("EVENT_NAME:", read_esm),
    ("Corrected accelerogram.*(GNS|Geological)", read_v2a),
)
_UNREAD = {
    "an H/V curve, which only `hvsr` takes": rb"# GEOPSY output",
    "GeoNet's V1A; its V2A is read": rb"(?i)Uncorrected accelerogram.*(GNS|Geological)",
    "USGS's SMC format": rb"[0-5] (UNCORRECTED|CORRECTED|VELOCITY|DISPLACEMENT|RESPONSE|UNKNOWN)",
    "the COSMOS format": rb"(?i).*\(Format v\d",
    "an accelerogram like CSMIP's V1 and V2, or a GeoNet V2A without its full header": (
        rb"(?i)(.*\n)?.*(corrected accelero|response and fourier)"
    ),
    "AFAD's older format": rb".*STRONG GROUND MOTION RECORDS OF TURK",
    "the RENADIC format": rb"(?s).*UNIVERSIDAD DE CHILE",
    "UNAM's ASA format": rb"(?s).*ARCHIVO ESTANDAR DE ACELERACION",
    "the GSE format": rb"(?s)(.*\n)?WID[12] ",
    "ObsPy's text format": rb"TIMESERIES ",
    "SEG-2": rb"\x55\x3a\x01\x00|\x3a\x55\x00\x01",
    "full or dataless SEED": rb"[0-9]{6}V ",
    "miniSEED 3; version 2 is read": rb"MS\x03",
    "HDF5 or ASDF": rb"\x89HDF",
    "Kinemetrics' EVT format": rb"(?s).{16}KMI",
}
_UNREAD_SUFFIXES = (
    ".gcf",
    ".sgy",
    ".segy",
    ".sg2",
    ".seg2",
    ".win",
    ".cnt",
    ".evt",
    ".smc",
    ".v1",
    ".v2",
    ".v1a",
)
_PROMISING = re.compile(r"(?i)\.((NS|EW|UD)[12]?|AT2|SAF|SAC|MSEED|MINISEED)")
_COLUMN_SUFFIXES = (".txt", ".csv", ".tsv", ".dat", ".asc")


def parse(
    data: bytes, source: str, *, named: bool = True, rate_hz: float | None = None, columns: Sequence[str] = ()
) -> list[Trace]:
    """Return the traces in one file.

    Unless the user `named` it, only a likely suffix is tried as plain columns.
    """
    if kind := seismic_format(data):
        return read_seismic(data, source, kind)
    try:
        text = decode(data, source)[0].replace("\r\n", "\n").replace("\r", "\n").lstrip("\n")
    except InputError:
        text = data.decode("latin-1").replace("\r\n", "\n")  # one odd letter in a comment
    for opening, read in _OPENINGS:
        if re.match(opening, text[:1000].lstrip(), re.I):
            if columns:
                warn(f"{source}: its format names its own components, so `columns` is unused there.")
            return read(text, source)
    suffix = PurePath(source).suffix.lower()
    unread = next(
        (name for name, opening in _UNREAD.items() if re.match(opening, data[:1000].lstrip())), None
    )
    if unread or suffix in _UNREAD_SUFFIXES:
        raise InputError(
            f"{source}: not a format that this command reads: {unread or suffix}."
            " Convert recordings to miniSEED, SAC or CSV, with ObsPy or gmprocess."
        )
    if _PROMISING.fullmatch(suffix):
        raise InputError(f"{source}: empty, or its header is not that of a {suffix} file. Copy it again.")
    if "\0" in text or not (named or suffix in _COLUMN_SUFFIXES):
        raise NotARecording(f"{source}: not a recording that we read. Convert it to miniSEED, SAC or CSV.")
    return read_columns(text, source, rate_hz=rate_hz, names=columns)
