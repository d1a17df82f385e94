"""Traces grouped into recordings: what one sensor recorded on one occasion."""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import PurePath

import numpy as np

from microzone.errors import InputError, listing, warn
from microzone.inputs.waveforms.trace import AZIMUTHS_DEG, VERTICAL, Trace, are_apart

_GAP_IN_FILE_S = 60.0  # in a longer break, the sensor may have been carried to another site
_GAP_BETWEEN_FILES_S = 10.0  # too short to have carried the sensor to another site


@dataclass(frozen=True)
class Recording:
    """`channels` holds each component's traces in order of time; `first` speaks for them all."""

    channels: dict[str, list[Trace]]
    part: int = 0  # counts from 1 where one file holds several recordings

    @property
    def traces(self) -> list[Trace]:
        return [trace for channel in self.channels.values() for trace in channel]

    @property
    def first(self) -> Trace:
        return self.traces[0]

    @property
    def span_s(self) -> tuple[float, float]:
        return min(trace.start_s for trace in self.traces), max(trace.end_s for trace in self.traces)

    @property
    def horizontals(self) -> list[str]:
        return sorted(
            (axis for axis in self.channels if axis not in (VERTICAL, "")), key=lambda a: (a != "NS", a)
        )

    @property
    def label(self) -> str:
        """Its files, for a message."""
        return listing(dict.fromkeys(trace.source for trace in self.traces), 1)

    @property
    def names(self) -> list[str]:
        """What a user's table may call it, the most particular first."""
        first = self.first
        stems = list(dict.fromkeys(PurePath(trace.source).stem for trace in self.traces))
        stems = ([f"{stems[0]}-{self.part}"] if self.part else []) + stems
        return [*stems, PurePath(first.source).name, f"{first.network}.{first.station}", first.station]

    def azimuth_deg(self, axis: str) -> float:
        """Return a component's azimuth, or NaN where the file does not say."""
        stated = self.channels[axis][0].azimuth_deg
        if stated is None:
            return AZIMUTHS_DEG.get(axis, np.nan)
        return stated

    def check_orientation(self) -> None:
        """Beside a known vertical, the others are horizontal whatever their labels."""
        if VERTICAL not in self.channels and not all(trace.oriented for trace in self.traces):
            labels = listing(channel[0].channel.rpartition(".")[2] for channel in self.channels.values())
            if self.first.continues:
                remedy = (
                    "Give its StationXML among the files,"
                    " or name them in that order with `columns`, such as ud,h1,h2."
                )
            else:
                remedy = "Give the vertical's file too, or label it Z or UP in its header."
            raise InputError(
                f"{self.label}: nothing says which of the channels {labels} is vertical. {remedy}"
            )

    def three_components(self) -> list[list[Trace]]:
        """Return two horizontals, then the vertical."""
        if len(self.horizontals) != 2 or VERTICAL not in self.channels:
            found = listing(axis or "one that is not named" for axis in self.channels)
            raise InputError(
                f"{self.label}: a component is missing; two horizontals and a vertical are needed,"
                f" but it has {found}. Give all the sensor's files, or name plain columns with `columns`."
            )
        if len({(trace.gal_per_unit, trace.holds) for trace in self.traces}) > 1:
            raise InputError(f"{self.label}: its components are in different units. Convert them to one.")
        return [self.channels[axis] for axis in (*self.horizontals, VERTICAL)]


def _same(one: Trace, other: Trace) -> bool:
    return one.start_s == other.start_s and np.array_equal(one.samples, other.samples, equal_nan=True)


def _recording(traces: list[Trace]) -> Recording:
    channels: dict[str, list[Trace]] = defaultdict(list)
    for trace in sorted(traces, key=lambda trace: trace.start_s):
        if not (channels[trace.axis] and _same(channels[trace.axis][-1], trace)):
            channels[trace.axis].append(trace)
    return Recording(dict(sorted(channels.items())))


def _clash(recording: Recording) -> tuple[Trace, Trace] | None:
    """Return two files that claim one component at one time."""
    pairs = (pair for channel in recording.channels.values() for pair in pairwise(channel))
    return next(
        ((a, b) for a, b in pairs if a.source != b.source and b.start_s < (a.start_s + a.end_s) / 2), None
    )


def _occasions(traces: list[Trace]) -> Iterator[list[Trace]]:
    run: list[Trace] = []
    end_s = -np.inf
    sources: set[str] = set()
    for trace in sorted(traces, key=lambda trace: trace.start_s):
        if trace.source in sources:
            allowed_s = _GAP_IN_FILE_S
        else:
            allowed_s = _GAP_BETWEEN_FILES_S
        moved = run and trace.start_s >= end_s - 1 and are_apart(trace.position, run[-1].position)
        if moved or (run and trace.start_s > end_s + allowed_s):
            yield run
            run = []
            sources = set()
        run.append(trace)
        sources.add(trace.source)
        end_s = max(end_s, trace.end_s)
    yield run


def _separated(traces: list[Trace], report: Callable[[InputError], None]) -> list[Recording]:
    """Loggers often all carry the factory's station code; then their folders or files tell them apart."""
    keys: tuple[Callable[[Trace], object], ...] = (
        lambda trace: None,
        lambda trace: PurePath(trace.source).parent,
        lambda trace: trace.source,
    )
    for key in keys:
        parts = defaultdict(list)
        for trace in traces:
            parts[key(trace)].append(trace)
        recordings = [_recording(part) for part in parts.values()]
        if not any(map(_clash, recordings)):
            break
    whole = _recording(traces)
    if (clash := _clash(whole)) and any(len(part.channels) < len(whole.channels) for part in recordings):
        report(
            InputError(
                f"{clash[0].source} and {clash[1].source}:"
                f" both hold {clash[0].axis} of {clash[0].station} at the same time."
                " Put each sensor's files in a folder of its own."
            )
        )
        return []
    return recordings


def group(traces: Iterable[Trace], report: Callable[[InputError], None]) -> Iterator[Recording]:
    """Yield each recording, as soon as it is known to be whole: a large archive is never all in memory."""
    waiting: dict[tuple[str, str], list[Trace]] = defaultdict(list)
    done: dict[tuple[str, str, bytes], str] = {}  # each trace's file, by its samples

    def is_copy(traces: list[Trace]) -> bool:
        marks = [(one.group, one.sensor, hashlib.sha256(one.samples.tobytes()).digest()) for one in traces]
        if found := all(mark in done for mark in marks):
            warn(f"{traces[0].source}: left out, as a second copy of the recording in {done[marks[0]]}.")
        done.update({mark: traces[0].source for mark in marks if mark not in done})
        return found

    for trace in traces:
        key: tuple[str, str] = trace.group, trace.sensor
        waiting[key].append(trace)
        if not trace.continues and len({each.axis for each in waiting[key]}) == 3:
            whole = waiting.pop(key)
            if not (is_copy(whole)):
                yield from _separated(whole, report)
    finished = {mark[:2] for mark in done}
    for key in list(waiting):
        if key in finished and is_copy(waiting[key]):
            continue
        recordings = [
            one for occasion in _occasions(waiting.pop(key)) for one in _separated(occasion, report)
        ]
        in_file = Counter(one.first.source for one in recordings)
        seen = Counter[str]()
        for one in recordings:
            seen[one.first.source] += 1
            if in_file[one.first.source] > 1:
                yield replace(one, part=seen[one.first.source])
            else:
                yield one
