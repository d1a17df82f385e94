"""What the five verbs share: walking a survey's files, and going on past bad ones."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from microzone.errors import InputError, listing, warn
from microzone.inputs.archives import contents
from microzone.inputs.sensors import read_positions
from microzone.inputs.waveforms.formats import parse
from microzone.inputs.waveforms.orientation import oriented, sac_dips
from microzone.inputs.waveforms.recordings import Recording, group
from microzone.inputs.waveforms.station_xml import Inventory, is_station_xml
from microzone.inputs.waveforms.trace import NotARecording, Trace, are_apart
from microzone.measure.survey import Drawing, PathName, Paths, Survey, as_paths

Taker = Callable[[bytes, str], bool]


class Batch:
    """Gathers a survey's rows. A file or site that fails is noted, and the rest go on."""

    def __init__(self, paths: Paths, positions: PathName | None, settings: dict[str, Any]) -> None:
        self._given = as_paths(paths)
        self._positions = None if positions is None else read_positions(Path(positions))
        self._survey = Survey([], settings, [], _inputs=[Path(positions)] if positions else [])
        self._site_names: list[tuple[str | None, str]] = []  # for each row: as listed, and by its file

    def files(self) -> Iterator[tuple[Path, bool]]:
        """Each file, and whether the user named it rather than its folder."""
        for path in dict.fromkeys(self._given):
            if path.is_dir():
                found = (file for file in sorted(path.rglob("*")) if file.is_file())
                yield from (
                    (file, False)
                    for file in found
                    if not any(part.startswith(".") for part in file.relative_to(path).parts)
                )
            else:
                yield path, True

    def used(self, path: Path) -> None:
        self._survey._inputs.append(path)

    def report(self, error: InputError | str) -> None:
        self._survey.problems.append(str(error))

    @contextmanager
    def attempt(self, label: str = "") -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.report(error if not label or label.split(" and ")[0] in str(error) else f"{label}: {error}")

    def _contents(self, taken: Taker | None) -> Iterator[tuple[str, bytes, Path, bool]]:
        """Each file's name, bytes, place on disk, and whether the user named that very file."""
        for path, named in self.files():
            with self.attempt():
                for source, data in contents(path):
                    with self.attempt():
                        if taken and taken(data, source):
                            self.used(path)
                        else:
                            yield source, data, path, named and source == str(path)

    def _traces(self, rate_hz: float | None, columns: Sequence[str], taken: Taker | None) -> Iterator[Trace]:
        inventory, passed_over = Inventory(), []
        sensors: dict[str, list[Trace]] = defaultdict(
            list
        )  # these wait, since their StationXML may come last
        for source, data, path, itself in self._contents(taken):
            try:
                if is_station_xml(data):
                    inventory.add(data, source)
                    self.used(path)
                    continue
                traces = parse(data, source, named=itself, rate_hz=rate_hz, columns=columns)
            except InputError as error:
                if itself or not isinstance(error, NotARecording):
                    self.report(error)
                elif path not in self._survey._inputs or source != str(path):
                    passed_over.append(Path(source).name)  # folders hold notes and pictures too
                continue
            self.used(path)
            if rate_hz and abs(traces[0].rate_hz / rate_hz - 1) > 0.01:
                warn(f"{source}: states {traces[0].rate_hz:g} Hz, so `rate_hz` is unused there.")
            for trace in traces:
                if trace.continues:
                    sensors[trace.group].append(trace)
                else:
                    yield trace
        if passed_over:
            warn(
                f"{len(passed_over)} files are not recordings that we can read, and were skipped:"
                f" {listing(passed_over)}."
            )
        while sensors:
            with self.attempt():
                own = sac_dips(sensors.pop(next(iter(sensors))))
                yield from oriented(list(map(inventory.described, own)), columns)

    def recordings(
        self, rate_hz: float | None, columns: Sequence[str], taken: Taker | None = None
    ) -> Iterator[Recording]:
        """`taken` is offered each file first, and says whether it dealt with it."""
        for recording in group(self._traces(rate_hz, columns, taken), self.report):
            try:
                recording.check_orientation()
            except InputError as error:
                self.report(error)
            else:
                yield recording

    def add(
        self,
        names: Sequence[str],
        position: tuple[float, float] | None,
        values: dict[str, Any],
        drawing: Drawing,
    ) -> None:
        """`names` are what a table of positions may call the site; the last is the sensor's own code."""
        listed, place = (self._positions and self._positions.find(names)) or (None, position)
        if self._positions is not None and place is None:
            warn(f"{names[0]}: not in the table of positions, so its row has none.")
        if are_apart(place, position):
            warn(f"{listed}: the table of positions and the file's header differ; the table is used.")
        lon, lat = place or (None, None)
        self._survey.rows.append({"id": names[-1], "lon": lon, "lat": lat, **values})
        self._survey._drawings.append(drawing)
        self._site_names.append((listed, names[0]))

    def _name_sites(self, each_row_a_site: bool) -> None:
        """A logger's code is no id for the several sites that it visited."""
        rows, sharing = self._survey.rows, defaultdict(list)
        for index, row in enumerate(rows):
            sharing[row["id"]].append(index)
        for indices in sharing.values():
            places = [(rows[i]["lon"], rows[i]["lat"]) for i in indices if rows[i]["lon"] is not None]
            moved = any(are_apart(place, places[0]) for place in places)
            unplaced = each_row_a_site and len(indices) > max(len(places), 1)
            for index in indices:
                listed, by_file = self._site_names[index]
                if listed and (each_row_a_site or moved):
                    rows[index]["id"] = listed
                elif moved or unplaced:
                    rows[index]["id"] = by_file
        ids = [row["id"] for row in rows]
        if each_row_a_site and (repeated := [i for i, name in enumerate(ids) if ids.count(name) > 1]):
            warn(
                f"The ids {listing(dict.fromkeys(ids[i] for i in repeated))} each have several rows. If the"
                " sensor was moved between them, list them in `positions` as"
                f" {listing(self._site_names[i][1] for i in repeated)}."
            )

    def finish(self, *, each_row_a_site: bool = False) -> Survey:
        self._name_sites(each_row_a_site)
        survey = self._survey
        self.report_problems(has_results=bool(survey.rows))
        return survey

    def report_problems(self, *, has_results: bool) -> None:
        """As warnings or, if nothing could be used, as an error."""
        if not has_results:
            nothing = (
                f"{listing(self._given) or 'No file given'}: nothing here is a file of the kind that this"
                " command reads."
            )
            raise InputError("\n".join(self._survey.problems[:10]) or nothing)
        for problem in self._survey.problems:
            warn(f"Skipped: {problem}")
