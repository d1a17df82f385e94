"""Values at stations, and the places that models predict at."""

from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from microzone.core.arrays import Floats, Ints

NO_CLASS = -1
# The quantities of the ground, each with its column in our tables.
COLUMNS = {"t1": "t1_s", "gp": "gp", "vs30": "vs30_mps", "f1": "f1_hz", "gmax": "gmax", "hv_peak": "hv_peak"}
KG_POWERS = {"hv_peak": 2, "t1": 1}  # Nakamura's (1997) index is A0² / f0


def measured_ln_kg(ln_values: dict[str, Floats]) -> Floats:
    """Return ln Kg at stations, from the height and period of their own H/V peaks."""
    return np.sum([power * ln_values[name] for name, power in KG_POWERS.items()], axis=0)


@dataclass(frozen=True)
class Places:
    """Points in true metres, each with the index of its class and any Vs30 that a prior map gives it."""

    easting: Floats
    northing: Floats
    class_index: Ints
    vs30_prior_mps: Floats | None = None

    def __len__(self) -> int:
        return len(self.easting)

    def __getitem__(self, rows: Any) -> "Places":
        if self.vs30_prior_mps is None:
            prior = None
        else:
            prior = self.vs30_prior_mps[rows]
        return Places(self.easting[rows], self.northing[rows], self.class_index[rows], prior)

    @classmethod
    def unclassified(cls, easting: Floats, northing: Floats) -> "Places":
        return cls(easting, northing, np.full(len(easting), NO_CLASS, dtype=np.int32))


def group_means(groups: Ints, values: Floats, count: int) -> Floats:
    """Return the mean of each group's values, ignoring NaN."""
    present = ~np.isnan(values)
    order = np.argsort(values[present], kind="stable")  # so that row order cannot change the rounding
    members = groups[present][order]
    kept = values[present][order]
    with np.errstate(invalid="ignore"):
        return np.bincount(members, kept, count) / np.bincount(members, minlength=count)


@dataclass(frozen=True)
class Stations:
    """Stations in a fixed order. `ln_values` and `sigmas` hold NaN where a station lacks a quantity."""

    ids: np.ndarray
    places: Places
    ln_values: dict[str, Floats] = field(default_factory=dict)
    sigmas: dict[str, Floats] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.ids)

    def __getitem__(self, rows: Any) -> Self:
        return replace(
            self,
            ids=self.ids[rows],
            places=self.places[rows],
            ln_values={name: values[rows] for name, values in self.ln_values.items()},
            sigmas={name: values[rows] for name, values in self.sigmas.items()},
        )

    @classmethod
    def none(cls) -> "Stations":
        return cls(np.array([], dtype=object), Places.unclassified(np.empty(0), np.empty(0)))

    @classmethod
    def stacked(cls, parts: list["Stations"]) -> "Stations":
        """Return the parts one after another, with NaN where a part lacks a quantity."""

        def joined(columns: list[Floats | None]) -> Floats:
            sizes = map(len, parts)
            return np.concatenate(
                [
                    np.full(size, np.nan) if one is None else one
                    for one, size in zip(columns, sizes, strict=True)
                ]
            )

        def by_name(tables: list[dict[str, Floats]]) -> dict[str, Floats]:
            names = dict.fromkeys(name for table in tables for name in table)
            return {name: joined([table.get(name) for table in tables]) for name in names}

        priors = [part.places.vs30_prior_mps for part in parts]
        places = Places(
            np.concatenate([part.places.easting for part in parts]),
            np.concatenate([part.places.northing for part in parts]),
            np.concatenate([part.places.class_index for part in parts]),
            None if all(prior is None for prior in priors) else joined(priors),
        )
        ids = np.concatenate([part.ids for part in parts])
        return cls(
            ids, places, by_name([part.ln_values for part in parts]), by_name([part.sigmas for part in parts])
        )

    def has(self, name: str) -> bool:
        return name in self.ln_values and not np.isnan(self.ln_values[name]).all()

    def merged(self) -> "Stations":
        """Return one station for each place, with the mean ln value, sorted by position."""
        # Rounding to a centimetre joins one place written in two ways.
        position = np.round(self.places.easting, 2) + 1j * np.round(self.places.northing, 2)
        order = np.lexsort((self.places.northing, self.places.easting))
        _, first, groups = np.unique(position[order], return_index=True, return_inverse=True)
        ordered = self[order]
        count = len(first)
        ids = ordered.ids[first].astype(object)
        shared: dict[int, set[str]] = {}
        for row in np.flatnonzero(np.bincount(groups, minlength=count)[groups] > 1):
            shared.setdefault(groups[row], set()).add(ordered.ids[row])
        for group, names in shared.items():
            ids[group] = "+".join(sorted(names))
        return Stations(
            ids,
            ordered.places[first],
            {name: group_means(groups, values, count) for name, values in ordered.ln_values.items()},
            {name: group_means(groups, values, count) for name, values in ordered.sigmas.items()},
        )
