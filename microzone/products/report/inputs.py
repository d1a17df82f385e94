"""The report's chapter of inputs and assumptions: what a reviewer needs to repeat the study."""

import json
import math
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from microzone.core.crs import GEOD
from microzone.core.measures import Measure
from microzone.inputs.sources import FRAME
from microzone.products.choices import event_headlines
from microzone.products.publication import Publication
from microzone.products.report.blocks import Block, heading, listed, table, text
from microzone.products.report.zones import shown_spectra
from microzone.products.words import Words
from microzone.store.run import EventRecord, Run

_AND_MORE = re.compile(r" and [\d,]+ more$")  # of files that were read alike
_MOST_FILES = 40
_ROCK_PERIODS_S = (0, 0.1, 0.2, 0.3, 0.5, 1.0, 2.0, 3.0)
_NOT_SECTIONS = (
    "format",
    "name",
    "language",
    "publish",
    "landmarks",
    "districts",
    "event",
    "facilities",
    "incoming",
)
# The sentences on an event give these.
_DESCRIBED = (
    "name title magnitude lon lat depth_km type rake_deg strike_deg"
    " dip_deg length_km width_km top_depth_km beneath maximum_of"
)


def _reading(words: Words, reading: dict[str, str]) -> str:
    shown = reading["field"]
    if reading["column"] != shown:
        shown = f"{reading['column']} → {shown}"
    remarks = [reading["unit"]]
    if reading["basis"] != "stated":
        remarks.append(words(f"inputs.{reading['basis']}"))
    if any(remarks):
        return f"{shown} ({', '.join(filter(None, remarks))})"
    return shown


def _files(run: Run, words: Words) -> Iterator[Block]:
    readings: dict[str, list[str]] = {}
    for reading in run.readings:
        readings.setdefault(reading["file"], []).append(_reading(words, reading))
    readings.pop(FRAME, None)  # all frames share that name, so their readings cannot be told apart
    entries = list({(entry["file"], entry["sha256"]): entry for entry in run.inputs}.values())
    lines = []
    for entry in entries[:_MOST_FILES]:
        read = "; ".join(readings.pop(entry["file"], []))
        lines.append(f"{entry['file']} [{entry['role']}; SHA-256 {entry['sha256'][:12]}…] {read}".strip())
    lines += [
        f"{_AND_MORE.sub(', …', file)}: {'; '.join(read)}"
        for file, read in list(readings.items())[:_MOST_FILES]
    ]
    if len(entries) > _MOST_FILES:
        lines.append(words("inputs.more_files", count=len(entries) - _MOST_FILES))
    if lines:
        yield listed(lines, words("inputs.files"))


def _plane(corners: list[list[float]]) -> dict[str, float]:
    """Measure a quadrilateral whose first edge is its top. It dips to the right of its strike."""
    start, end, _, below = corners
    strike_deg, _, length_m = GEOD.inv(start[0], start[1], end[0], end[1])
    middle = GEOD.fwd(start[0], start[1], strike_deg, length_m / 2)
    toward_deg, _, apart_m = GEOD.inv(start[0], start[1], below[0], below[1])
    across_km = apart_m / 1000 * math.sin(math.radians(toward_deg - strike_deg))
    down_km = below[2] - start[2]
    return {
        "strike": round(middle[2] + 180 + 180 * (across_km < -0.01)) % 360,
        "dip": round(math.degrees(math.atan2(down_km, abs(across_km)))),
        "length": round(length_m / 1000, 1),
        "width": round(math.hypot(across_km, down_km), 1),
        "top": round(start[2], 1),
    }


def _geometry(event: EventRecord, given: dict[str, Any], words: Words) -> Iterator[str]:
    if event.lon is not None and event.lat is not None:
        yield words("inputs.hypocentre", lon=f"{event.lon:.3f}", lat=f"{event.lat:.3f}")
        if not event.rupture:
            yield words("inputs.point" if event.has_assumed_faults else "inputs.point_source")
    if len(event.rupture) > 1:
        depths_km = np.array(event.rupture)[..., 2].round(1)
        yield words("inputs.planes", count=len(event.rupture), top=depths_km.min(), bottom=depths_km.max())
    if event.rupture:
        plane = max(map(_plane, event.rupture), key=lambda one: one["length"] * one["width"])
        keys = {"strike": "strike_deg", "dip": "dip_deg", "length": "length_km", "width": "width_km"}
        plane |= {slot: given[key] for slot, key in keys.items() if given.get(key) is not None}
        yield words("inputs.plane", **plane)
    if event.rake_deg is not None:
        yield words("inputs.rake", rake=event.rake_deg)
    elif event.type == "crustal" and not event.bedrock:
        yield words("inputs.no_rake")


def _models(event: EventRecord, words: Words) -> Iterator[str]:
    names = words.texts["model"]
    by_set: dict[str, list[str]] = {}
    for measure, weights in event.weights.items():
        models = words("mark.semicolon").join(
            f"{names.get(name, name)} {weight:.3g}" for name, weight in weights.items()
        )
        by_set.setdefault(models, []).append(words.symbol(measure))
    for models, measures in by_set.items():
        yield words("inputs.models", measures=words.joined(measures), models=models)
    if event.observations:
        yield words("inputs.observations", count=event.observations)
    softening = dict.fromkeys(names.get(name, name) for name in event.softening.values() if name)
    if softening and not event.maximum_of:
        yield words("inputs.softening", name=words.joined(list(softening)))
    yield words(f"component.{event.component}")


def _events(publication: Publication) -> Iterator[Block]:
    words = publication.words
    run = publication.output.run
    given = {entry["name"]: entry for entry in run.settings["event"]}
    lines = []
    for layer in event_headlines(publication.output):
        event = run.event(layer.event)
        sentences = [
            publication.captions.source(layer),
            *_geometry(event, given.get(event.name, {}), words),
            *_models(event, words),
            words("inputs.name", folder=f"events/{event.folder}"),
        ]
        lines.append(f"{words.group(layer)} — {words.sentences(sentences)}")
    if lines:
        yield listed(lines, words("inputs.events"))


def _rock_spectra(publication: Publication) -> Iterator[Block]:
    words = publication.words
    rows = []
    for name, spectra in shown_spectra(publication).items():
        by_period = dict(zip(spectra.periods_s.tolist(), spectra.rock_gal * words.per_gal, strict=True))
        cells = [
            words.number(by_period[period_s]) if period_s in by_period else "–"
            for period_s in _ROCK_PERIODS_S
        ]
        rows.append([words.event(name), *cells])
    if rows:
        header = [
            f"[{words.acceleration_unit}]",
            "PGA",
            *(f"{period_s:g} s" for period_s in _ROCK_PERIODS_S[1:]),
        ]
        yield table(header, rows) | {"title": words("inputs.rock")}


def _water(run: Run, words: Words) -> Iterator[Block]:
    if run.liquefaction is None:
        return
    sentences = []
    if run.liquefaction.water_depth_m:
        low, median, high = (f"{depth_m:.1f}" for depth_m in run.liquefaction.water_depth_m)
        sentences.append(words("inputs.water_depths", low=low, median=median, high=high))
    default = run.settings["boreholes"].get("water_depth_m")
    if default is None:
        sentences.append(words("inputs.no_water_default"))
    else:
        sentences.append(
            words("inputs.water_default", value=default if isinstance(default, str) else f"{default:g} m")
        )
    yield listed([words.sentences(sentences)], words("inputs.water"))


def _curves(publication: Publication) -> Iterator[Block]:
    words = publication.words
    damage = next(filter(None, (event.damage for event in publication.output.run.events)), None)
    if damage is None or not damage.matched:
        return
    rows = []
    for row in damage.type:
        curve = damage.matched[row.name]
        shape = ["–", "–"]
        if curve.median is not None and curve.beta is not None:
            unit = Measure.parse(curve.measure).unit.replace("JMA", "").replace("MMI", "")
            shape = [f"{words.number(curve.median)} {unit}".strip(), f"{curve.beta:.2f}"]
        rows.append([row.name, words.whole(row.buildings), curve.name, words.symbol(curve.measure), *shape])
    curves = f"{words('inputs.curve')} ({words.curves(damage.curves)})"
    header = [
        words("report.building_type"),
        words("layer.buildings"),
        curves,
        words("inputs.measure"),
        words("report.median"),
        "β",
    ]
    yield table(header, rows) | {
        "title": words("inputs.curves", state=words.state(damage.state)),
        "fitted": True,
    }


def _as_line(section: str, settings: dict[str, Any]) -> str:
    stated = {key: value for key, value in settings.items() if value not in (None, "", [], {})}
    pairs = (f"{key} = {json.dumps(value, ensure_ascii=False)}" for key, value in stated.items())
    return f"[{section}] {'; '.join(pairs)}"


def _settings(run: Run, words: Words) -> Block:
    lines = []
    for section, content in run.settings.items():
        if content and section not in _NOT_SECTIONS:
            lines += [_as_line(section, one) for one in (content if isinstance(content, list) else [content])]
    for event in run.settings["event"]:
        if event.get("observations") or event.get("bedrock") or event.get("rupture"):
            rest = {key: value for key, value in event.items() if key not in _DESCRIBED.split()}
            lines.append(_as_line("event", {"name": event["name"]} | rest))
    return listed(lines, words("inputs.settings"))


def inputs(publication: Publication) -> Iterator[Block]:
    words = publication.words
    run = publication.output.run
    yield heading(words("inputs.heading"))
    yield from _files(run, words)
    yield from _events(publication)
    yield from _rock_spectra(publication)
    yield from _water(run, words)
    yield from _curves(publication)
    yield _settings(run, words)
    if messages := dict.fromkeys(warning.message.replace("`", "") for warning in run.warnings):
        yield listed(list(messages), words("inputs.warnings"))
    else:
        yield text(words("inputs.no_warnings"))
