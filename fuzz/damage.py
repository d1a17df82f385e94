"""What the fuzzers share. Each damaged file must give a result or one of our errors, and promptly."""

import contextlib
import sys
import tempfile
import warnings
from datetime import timedelta
from pathlib import Path

from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import microzone

WORDS = [
    "",
    "0",
    "-1",
    "1e308",
    "1e-320",
    "nan",
    "inf",
    "null",
    "true",
    "[]",
    "{}",
    '""',
    "9" * 30,
    "9" * 5000,
]
WORDS += ["&x;", "../", "auto", "(g)", "sa_0", *"\"',;\n\r\t\0#１°<>=()[].-é²\ud800"]
EDITS = st.lists(
    st.tuples(
        st.floats(0, 1), st.integers(0, 12), st.booleans(), st.sampled_from(WORDS) | st.text(max_size=3)
    ),
    min_size=1,
    max_size=4,
)


def damaged(content, edits):
    """Each edit replaces a few bytes, or one whole word or number."""
    for where, length, whole_word, text in edits:
        start = int(where * len(content))
        end = start + length
        if whole_word:
            start, end = (
                len(content[:start].rstrip(b"0123456789.abcdefghijklmnopqrstuvwxyz_")),
                len(content) - len(content[start:].lstrip(b"0123456789.abcdefghijklmnopqrstuvwxyz_")),
            )
        content = content[:start] + text.encode("utf-8", "surrogatepass") + content[end:]
    return content


def fuzz(path, valid, use, examples):
    content = valid if isinstance(valid, bytes) else valid.encode()
    path.write_bytes(content)
    use(path)  # the undamaged file must work, or the damage would test nothing

    @settings(
        max_examples=examples,
        deadline=timedelta(seconds=20),
        database=None,
        suppress_health_check=list(HealthCheck),
    )
    @given(EDITS)
    def run(edits):
        path.write_bytes(damaged(content, edits))
        with contextlib.suppress(microzone.MicrozoneError):
            use(path)

    run()


def fuzz_all(targets):
    """`targets` takes a folder, and gives each file's valid content and the function that uses it."""
    warnings.simplefilter("ignore")
    faults = []
    with tempfile.TemporaryDirectory() as scratch:
        for name, (valid, use) in targets(Path(scratch)).items():
            if sys.argv[2:] and name not in sys.argv[2:]:
                continue
            try:
                fuzz(
                    Path(scratch) / f"damaged-{name}", valid, use, int(sys.argv[1]) if sys.argv[1:] else 1000
                )
                print(f"{name}: no fault", flush=True)
            except Exception as fault:
                faults.append(fault)
    if faults:
        raise ExceptionGroup("faults found", faults)
