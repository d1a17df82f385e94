"""A soil's type from the grammar of its name: the main soil, its qualifiers, and minor parts to pass over.

Where a name gives two soils as equals, the one that liquefies more readily counts.
"""

import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from microzone.core.soil_types import UNKNOWN
from microzone.inputs.tables.table import read_table
from microzone.inputs.tables.text import fold_width

_MOST_LIQUEFIABLE_FIRST = (
    *("sand", "coarse-sand", "fine-sand", "very-fine-sand", "silty-sand"),
    *("gravel", "fill", "sandy-silt", "non-plastic-silt"),
)
_USCS = {
    **dict.fromkeys(("GW", "GP", "GM", "GC"), "gravel"),
    **dict.fromkeys(("SW", "SP"), "sand"),
    **dict.fromkeys(("SM", "SC"), "silty-sand"),
    **dict.fromkeys(("CL", "CH", "OH", "OL"), "clay"),
    "ML": "non-plastic-silt",
    "MH": "silt",
    "PT": "peat",
}
_SYMBOL = "(?:{0})(?: ?[-/] ?(?:{0}))*".format("|".join(_USCS))
_NON_PLASTIC = re.compile(
    r"(?i)\b(non[- ]?plastic|(no|low) plasticity|slightly plastic|n\.?p|no pl[aá]stic[oa])\b|非塑性"
)
_PIECES = (
    r"(?:lens(?:es)?|laminae|(?:fragment|piece|pocket|seam|parting|lamination|inclusion|trace|stringer"
    r"|nodule|clast|chip|streak|speck|vein)s?)"
)
_MINOR = re.compile(
    r"(?i)(\b(with|con|trace|traces|tr|few|little|some|occasional(ly)?|rare|minor|scattered|frequent|containing|contains"
    rf"|including|no|without|matrix of|{_PIECES} of)\b|\bw/|[<≤]|\b[0-4]?\d ?%).*"
)
_AS_EQUALS = re.compile(r"(?i)\b(?:and|or|to|over|y|becoming|grading)\b|[/&+]|-")
_INTERBEDDED = re.compile(
    r"(?i)\b(?:inter(?:bedded|mixed|layered|laminated)|alternating)(?: with)?\b([^.;]*)"
)
_IS_CHINESE = re.compile("[夹质细砾黏淤层风杂圆]|夾(?!在)|粉[砂土質細]|[砂土]含(?![有水])")
# Model-labelled, the longer words first.
_CHINESE = {
    **dict.fromkeys(("砂岩", "泥岩", "砾岩", "礫岩"), "rock"),
    **dict.fromkeys(("粉细砂", "粉細砂", "细砂", "細砂"), "fine-sand"),
    **dict.fromkeys(("砂砾", "砂礫", "砾石", "礫石", "圆砾", "角砾", "卵石", "碎石"), "gravel"),
    **dict.fromkeys(("粗砂", "砾砂", "礫砂"), "coarse-sand"),
    **dict.fromkeys(("黏土", "粘土", "黏性土", "粘性土", "淤泥"), "clay"),
    "粉砂": "silty-sand",
    "粉土": "non-plastic-silt",
    "泥炭": "peat",
    "填土": "fill",
    "砂": "sand",
    "岩": "rock",
}
_BETWEEN_NAMES = " | "
_JAPANESE_MINOR = r"(?:質|状|分|優勢|混|まじ|交じ|入り|の?(?:薄層|はさみ)|を?(?:含|挟|はさ|伴))"


@cache
def _words() -> tuple[dict[str, str], set[str], re.Pattern[str]]:
    """Return each word's type; the words that are origins; and a pattern for any word."""
    table = read_table(Path(__file__).with_name("soil_words.csv"), known=("type", "words"))
    rows = [
        (word, *row)
        for *row, words in zip(*map(table.text, ("type", "role", "words")), strict=True)
        for word in words.split("|")
    ]
    ordered = sorted((word for word, _, _ in rows), key=len, reverse=True)
    patterns = (rf"(?<![a-z]){word}(?=s?(?![a-z]))" if word.isascii() else word for word in ordered)
    origins = {word for word, _, role in rows if role == "origin"}
    return {word: kind for word, kind, _ in rows}, origins, re.compile("|".join(patterns), re.IGNORECASE)


def _materials(text: str) -> list[re.Match[str]]:
    _, origins, pattern = _words()
    return [found for found in pattern.finditer(text) if found[0].lower() not in origins]


def _type(found: re.Match[str]) -> str:
    return _words()[0][found[0].lower()]


def _most_liquefiable(kinds: list[str]) -> str | None:
    return next((kind for kind in _MOST_LIQUEFIABLE_FIRST if kind in kinds), next(iter(kinds), None))


def _qualified(kind: str, text: str) -> str:
    """English qualifiers stand in any order."""
    text = re.sub(r"(?i)\bslightly \w+", "", text).lower()
    if (
        kind in ("silt", "clay")
        and re.search(r"\b(sandy|arenos[oa])\b", text)
        and (kind == "silt" or "loam" in text)
    ):
        if "clay" not in text or kind == "silt":
            return "sandy-silt"
        return kind
    if kind != "sand":
        return kind
    if re.search(r"\b(silty|clayey|limosa|arcillosa)\b", text):
        return "silty-sand"
    sizes = set(re.findall(r"\b(very fine|fine|coarse|medium(?![- ]+dense))\b", text))
    if len(sizes) == 1:
        return {"very fine": "very-fine-sand", "fine": "fine-sand", "coarse": "coarse-sand"}.get(
            min(sizes), kind
        )
    return kind


def _main_clauses(text: str) -> list[str]:
    """Return the first sentences' clauses, each without its minor parts."""
    text = re.sub(r"(?i)\bwith [a-z /]*mottl\w+", "", text)
    text = re.sub(r"(?i)[- ]sized? (fragments?|pieces?)( of)?\b[^,;.]*?(?=\bwith\b|[,;.]|$)", " ", text)
    clauses = re.split(r"[,;:()]|\.(?!\d)| - ", re.sub(r"(?i)\btr\.", "tr", text))
    kept = list[str]()
    in_a_list = False
    for clause in clauses:
        main = _MINOR.sub("", clause)
        # "with sand, gravel and brick": a bare list goes on with the minor part.
        if not (in_a_list and _materials(" ".join(kept))):
            kept.append(main)
        in_a_list = main != clause or (in_a_list and bool(_materials(clause)))
    return kept


def _english_head(clause: str) -> str | None:
    """Return the last noun of each of the equal parts."""
    heads = list[str]()
    pieces = list[str]()
    for part in _AS_EQUALS.split(re.sub(r"(?i)(hard|sub)-", r"\1", clause)):
        if found := _materials(part):
            is_pieces = re.match(rf"(?i)s? (?:{_PIECES}|layers?)\b", part[found[-1].end() :]) or re.search(
                r"(?i)\b(crushed|broken)\b", part
            )
            (pieces if is_pieces else heads).append(_type(found[-1]))
    if pieces and not heads:
        if pieces[0] in ("rock", "paving"):
            return "gravel"
        return pieces[0]
    return _most_liquefiable(heads)


def _english(text: str) -> str | None:
    """The main soil is in capitals, or else in the first clause that names one."""
    others = [kind for part in _INTERBEDDED.findall(text) if (kind := _english(part))]
    text = _INTERBEDDED.sub("", text)
    clauses = _main_clauses(text)
    named = [clause for clause in clauses if _materials(clause)]
    in_capitals = [clause for clause in named if any(found[0].isupper() for found in _materials(clause))]
    if not text.isupper() and in_capitals:  # "gravel and SAND" and "SAND lenses" aside, that is the one
        named = [
            re.sub(r"\b[a-z]+\b", lambda word: "" if _materials(word[0]) else word[0], in_capitals[0]),
            *in_capitals,
        ]
    elif len(named) > 1:  # a bare list, as in "clay, sand and gravel", is of equals
        bare = (clause for clause in named[1:] if re.fullmatch(r"(?i)(\W|and)*", _words()[2].sub("", clause)))
        others += filter(None, map(_english_head, bare))
    kind = _english_head(named[0]) if named else None
    if kind:
        is_own = [clause for clause in clauses if not _materials(clause) or clause in named[:2]]
        kind = _qualified(kind, " ".join(is_own))
    return _most_liquefiable([*([kind] if kind else []), *others])


def _japanese_part(text: str) -> str | None:
    """The main soil comes last. In 砂・礫混りシルト, both of the first two are minor."""
    text = re.sub(r"(?:[^・,、~〜]*[・,、])+(?=[^・,、~〜]*?(?:混(?!在)|まじ))", "", text)
    kinds = []
    for part in re.split(r"[・,、~〜/]|と|および|及び", text):
        heads = [
            found
            for found in _materials(part)
            if not re.match(rf"(?!混在){_JAPANESE_MINOR}", part[found.end() :])
        ]
        is_layered = "互層" in part and not any(_type(found) == "rock" for found in heads)
        kinds += [_type(found) for found in (heads if is_layered else heads[-1:])]
    kind = _most_liquefiable(kinds)
    if kind in ("sand", "fine-sand", "very-fine-sand", "coarse-sand") and re.search(
        "(シルト|粘土|細粒分)質(?!砂礫)", text
    ):
        return "silty-sand"
    if kind == "silt" and re.search("砂質(?!土)", text):
        return "sandy-silt"
    return kind


def _japanese(text: str) -> str | None:
    text = re.sub(r"(?<![a-zA-Z])\s+", "", text).replace("れき", "礫").replace("レキ", "礫")
    outside = re.sub(r"\(.*?(\)|$)", "", text)
    inside = "・".join(re.findall(r"\((.*?)(?:\)|$)", text))
    # Weathered rock is often named beside what it crumbles to.
    if re.search("風化.*岩$", inside):
        return "rock"
    if kind := _japanese_part(outside):
        if kind == "sand" and re.fullmatch("(シルト|粘土)質", inside):
            return "silty-sand"
        return kind
    return _japanese_part(inside)


def _chinese(text: str) -> str:
    """The main soil comes before 夹 or 含, and last in what is left. Soils that alternate count as equals."""
    main = re.split("[夹夾,;:(。]|(?<=.)[含混]", re.sub(r"\s", "", text))[0]
    nouns = re.findall("|".join(_CHINESE), re.sub("(粉砂|粉|砂|黏土|粘土|泥|淤泥|砾|礫)[质質]", "", main))
    if not re.search("互[层層]|[与與及、]", main):
        nouns = nouns[-1:]
    kind = _most_liquefiable([_CHINESE[noun] for noun in nouns]) or UNKNOWN
    if kind.endswith("sand") and re.search("(粉|粉土|黏土|粘土|泥)[质質]", main):
        return "silty-sand"
    return kind


def _by_symbol(text: str) -> str | None:
    """Return the type of a symbol. Of a dual one such as SP-SM, take the part that liquefies more readily."""
    found = re.fullmatch(_SYMBOL, text.upper()) or re.search(rf"(?<![\w-]){_SYMBOL}(?![\w-])", text)
    if found:
        return _most_liquefiable([_USCS[symbol] for symbol in re.findall("[A-Z]{2}", found[0])])
    return None


@cache
def type_by_words(name: str) -> str:
    """Return the soil type that a description names.

    >>> names = "シルト質砂礫", "盛土(砂質シルト)", "Loose sand, trace clay", "SAND, silty", "CL"
    >>> [type_by_words(name) for name in names]
    ['gravel', 'sandy-silt', 'sand', 'silty-sand', 'clay']
    """
    text = fold_width(name)[:2000]
    types, origins, pattern = _words()
    if _IS_CHINESE.search(text) and not re.search("[\u3040-\u30ff]", text):
        return _by_symbol(text) or _chinese(text)
    if re.search("[\u3040-\u9fff]", text):
        kind = _japanese(text)
    else:
        kind = _english(text)
    symbol = _by_symbol(text)
    origin = next((types[word.lower()] for word in pattern.findall(text) if word.lower() in origins), None)
    if (kind in (None, "silt") and symbol) or (kind == "sand" and symbol == "silty-sand"):
        kind = symbol
    return _as_described(kind, origin, text)


def _as_described(kind: str | None, origin: str | None, text: str) -> str:
    """Return the type, as the rest of its description changes it."""
    if (
        kind in ("silt", "clay")
        and _NON_PLASTIC.search(text)
        and (kind == "silt" or "low" not in text.lower())
    ):
        return "non-plastic-silt"
    if kind == "paving" and re.search("ガラ|がら|殻|片|塊", text):
        return "gravel"
    if (
        kind == "rock"
        and origin == "fill"
        and re.match(r"(?i)\W*(\w+ )?(made ground|\w*fill)|.*[盛埋客]|.*\bfill\W*$", text)
    ):
        return "gravel"  # rock that was tipped is in pieces
    return kind or origin or UNKNOWN


def joined_names(names: Iterable[str]) -> str:
    """Return the several descriptions of one stratum as one name."""
    return _BETWEEN_NAMES.join(dict.fromkeys(filter(None, names)))


def split_names(name: str) -> list[str]:
    return name.split(_BETWEEN_NAMES)


def type_of_all(types: dict[str, str]) -> str:
    """Return the type that liquefies most readily, of those that a stratum's descriptions give.

    A description that gives only an origin, such as "fill", counts only if no other names a soil.
    """
    known = {name: kind for name, kind in types.items() if kind != UNKNOWN}
    soils = [kind for name, kind in known.items() if _materials(fold_width(name)) or _by_symbol(name)]
    return _most_liquefiable(soils or list(known.values())) or UNKNOWN
