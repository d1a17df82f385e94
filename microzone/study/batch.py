"""What the survey verbs share: walking a survey's files, and going on past bad ones."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain
from pathlib import Path
from typing import Any

from microzone.core.readings import collect_readings
from microzone.errors import InputError, alike_once, listing, warn, warn_of_skipped
from microzone.inputs.archives import contents
from microzone.inputs.sources import TableLike, files_in, name_of, obspy_kind, optional_table, paths_among
from microzone.inputs.waveforms.formats import parse
from microzone.inputs.waveforms.orientation import oriented, sac_dips
from microzone.inputs.waveforms.recordings import Recording, group
from microzone.inputs.waveforms.sensors import read_positions
from microzone.inputs.waveforms.station_xml import Inventory, is_station_xml
from microzone.inputs.waveforms.streams import read_stream
from microzone.inputs.waveforms.trace import NotARecording, Trace, are_apart

Taker = Callable[[bytes, str], bool]


class Batch:
    """Gathers a survey's rows. A file or site that fails is noted, and the rest go on."""

    def __init__(self, sources: list[Any], positions: "TableLike | None", unit: str | None = None) -> None:
        self._given = sources
        self._unit = unit
        table = optional_table(positions)
        with collect_readings() as self.readings:
            self._positions = None if table is None else read_positions(table)
        self.rows: list[dict[str, Any]] = []
        self.drawings: list[Any] = []  # for each row, what draws its figure
        self.problems: list[str] = []
        self.files = paths_among([table])
        self._site_names: list[tuple[str | None, str]] = []  # for each row: as listed, and by its file

    def used(self, source: Any) -> None:
        """Note an input, so that no result is saved over it."""
        self.files += paths_among([source])

    def report(self, error: InputError | str) -> None:
        self.problems.append(str(error))

    @contextmanager
    def attempt(self, label: str = "") -> Iterator[None]:
        try:
            yield
        except InputError as error:
            first_file = label.split(" and ")[0]
            if first_file in str(error):
                self.report(error)
            else:
                self.report(f"{label}: {error}")

    def _contents(self, taken: Taker | None) -> Iterator[tuple[str, bytes, Path, bool]]:
        """Yield each file's name, bytes, place on disk, and whether the user named that very file."""
        for path, named in files_in(self._given):
            with self.attempt():
                for source, data in contents(path):
                    with self.attempt():
                        if taken and taken(data, source):
                            self.used(path)
                        else:
                            yield source, data, path, named and source == str(path)

    def _from_objects(self, inventory: Inventory) -> Iterator[Trace]:
        for number, given in enumerate(filter(obspy_kind, self._given), 1):
            with self.attempt():
                if obspy_kind(given) == "Inventory":
                    inventory.add_networks(given, name_of(given))
                else:
                    yield from read_stream(given, f"stream {number}")

    def _from_files(
        self, inventory: Inventory, rate_hz: float | None, columns: Sequence[str], taken: Taker | None
    ) -> Iterator[Trace]:
        passed_over = []
        for source, data, path, is_named in self._contents(taken):
            try:
                if is_station_xml(data):
                    inventory.add(data, source)
                    self.used(path)
                    continue
                traces = parse(data, source, named=is_named, rate_hz=rate_hz, columns=columns)
            except InputError as error:
                if is_named or not isinstance(error, NotARecording):
                    self.report(error)
                elif path not in self.files or source != str(path):
                    passed_over.append(Path(source).name)  # folders hold notes and pictures too
                continue
            self.used(path)
            if rate_hz and abs(traces[0].rate_hz / rate_hz - 1) > 0.01:
                warn(f"{source}: states {traces[0].rate_hz:g} Hz, so `rate_hz` is unused there.")
            yield from traces
        if passed_over:
            warn(
                f"{len(passed_over)} files are not recordings that we can read, and were skipped:"
                f" {listing(passed_over)}."
            )

    def _traces(self, rate_hz: float | None, columns: Sequence[str], taken: Taker | None) -> Iterator[Trace]:
        inventory = Inventory(has_unit=bool(self._unit))
        waiting: dict[str, list[Trace]] = defaultdict(list)  # by sensor, since their StationXML may come last
        for trace in chain(
            self._from_objects(inventory), self._from_files(inventory, rate_hz, columns, taken)
        ):
            if trace.continues:
                waiting[trace.group].append(trace)
            else:
                yield trace
        for sensor in list(waiting):
            with self.attempt():
                traces = sac_dips(waiting.pop(sensor))
                yield from oriented([inventory.described(trace) for trace in traces], columns)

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
        drawing: Any = None,
    ) -> None:
        """`names` are what a table of positions may call the site; the last is the sensor's own code."""
        listed = None
        place = position
        if self._positions and (found := self._positions.find(names)):
            listed, place = found
        if self._positions is not None and place is None:
            warn(f"{names[0]}: not in the table of positions, so its row has none.")
        if are_apart(place, position):
            warn(f"{listed}: the table of positions and the file's header differ; the table is used.")
        lon, lat = place or (None, None)
        self.rows.append({"id": names[-1], "lon": lon, "lat": lat, **values})
        self.drawings.append(drawing)
        self._site_names.append((listed, names[0]))

    def _name_sites(self, each_row_a_site: bool) -> None:
        """A logger's code is no id for the several sites that it visited."""
        rows = self.rows
        sharing = defaultdict(list)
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
                f"The ids {listing(dict.fromkeys(ids[i] for i in repeated))} each have several rows."
                " If the sensor was moved between them,"
                f" list them in `positions` as {listing(self._site_names[i][1] for i in repeated)}."
            )

    def finish(self, *, each_row_a_site: bool = False) -> None:
        self._name_sites(each_row_a_site)
        self.report_problems(has_results=bool(self.rows))

    def report_problems(self, *, has_results: bool) -> None:
        """Give them as warnings or, if nothing could be used, as an error."""
        if not has_results:
            nothing = (
                f"{listing(map(name_of, self._given)) or 'No file given'}:"
                " nothing here is a file of the kind that this command reads."
            )
            raise InputError("\n".join(alike_once(self.problems)[:10]) or nothing)
        warn_of_skipped(self.problems)
