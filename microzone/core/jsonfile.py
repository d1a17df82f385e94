"""Strict JSON from values that may hold numpy types, NaN or infinity."""

import hashlib
import json
import math
from typing import Any


def plain(value: Any) -> Any:
    """Return the value in strict JSON's terms: NaN becomes null, and infinity "inf"."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        if math.isnan(value):
            return None
        return str(value)
    return value


def as_json(content: Any) -> str:
    return json.dumps(plain(content), indent=1, ensure_ascii=False, allow_nan=False) + "\n"


def digest(content: Any) -> str:
    """Return a short checksum of the content, whatever the order of its keys."""
    return hashlib.sha256(json.dumps(plain(content), sort_keys=True).encode()).hexdigest()[:16]
