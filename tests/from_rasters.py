"""Works out the numbers of an output's tables again, from its published rasters alone.

It shares no code with the products. A column that it does not know is a failure, so a new one must be added.
"""

import re
from functools import cache

import numpy as np
import pandas as pd
import pytest
import shapely
from rasterio.features import geometry_mask
from scipy.stats import norm

import microzone

Z90 = 1.645


class Rasters:
    def __init__(self, output):
        self.output = output
        grid = output.grid
        self.cell_km2 = grid.cell_size_m**2 / 1e6
        self.is_land = ~np.isnan(output.read("site/geology").values)
        if (sea := output.features("sea")) is not None:
            self.is_land &= geometry_mask(sea.geometry, self.is_land.shape, grid.transform)
        self.values = cache(lambda name: output.read(name).values[self.is_land].astype(float))

    def table(self, name):
        return pd.read_csv(self.output.folder / name)

    def zones(self):
        zones = (self.output.run["microzones"] or {}).get("zones", ())
        return {zone["name"]: self.values("site/zone") == zone["zone"] for zone in zones}

    def classes(self):
        return {row["name"]: self.values("site/geology") == row["code"] for row in self.output.run["classes"]}

    def districts(self):
        """Each with the share of every cell that it covers."""
        if (frame := self.output.features("districts")) is None:
            return {}
        half = self.output.grid.cell_size_m / 2
        x, y = self.output.grid.centres(*np.nonzero(self.is_land))
        cells = shapely.box(x - half, y - half, x + half, y + half)
        shares = {}
        for name, shape in zip(frame["name"], frame.geometry, strict=True):
            shapely.prepare(shape)
            shares[name] = shapely.contains(shape, cells).astype(float)
            on_edge = shapely.intersects(shape, cells) & (shares[name] == 0)
            shares[name][on_edge] = (
                shapely.area(shapely.intersection(cells[on_edge], shape)) / (2 * half) ** 2
            )
        return shares

    def in_step(self, name, step):
        values, kind = self.values(name), self.output.layers[name].kind
        names = [one.name for one in kind.steps]
        if step not in names:
            assert step == kind.without_value.name
            return np.isnan(values)
        lowest = [-np.inf, *(one.lowest for one in kind.steps[1:]), np.inf]
        return (values >= lowest[names.index(step)]) & (values < lowest[names.index(step) + 1])

    def counts(self):
        return {layer.method: name for name, layer in self.output.layers.items() if layer.quantity == "count"}

    def statistic(self, name, key, weights):
        if key.startswith("share_"):
            return np.average(self.in_step(name, key.removeprefix("share_")), weights=weights)
        for count, layer in self.counts().items():
            if key.startswith(f"{count}_"):
                return (self.values(layer) * weights)[self.in_step(name, key.removeprefix(f"{count}_"))].sum()
        known = (weights > 1e-9) & ~np.isnan(self.values(name))
        values, weights = self.values(name)[known], weights[known]
        if not known.any():
            return np.nan
        if key in ("min", "max"):
            return getattr(values, key)()
        if key == "mean":
            return np.average(values, weights=weights)
        mean = np.average(np.log(values), weights=weights)
        spread = np.average((np.log(values) - mean) ** 2, weights=weights) ** 0.5
        reach = (
            Z90 * (spread**2 + np.average(self.values(f"{name}_sigma")[known] ** 2, weights=weights)) ** 0.5
        )
        ends = {"median": np.exp(mean), "low_90": np.exp(mean - reach), "high_90": np.exp(mean + reach)}
        return (ends | {"spread": spread})[key]

    def of_column(self, column, weights):
        if column in self.counts():
            return self.values(self.counts()[column]) @ weights
        name = max((name for name in self.output.layers if column.startswith(f"{name}_")), key=len)
        return self.statistic(name, column.removeprefix(f"{name}_"), weights)

    def spectral_maps(self, event):
        layers = self.output.layers.values()
        own = (one for one in layers if one.event == event and one.role == "value")
        return {one.period_s or 0: self.values(one.name) for one in own if one.quantity in ("pga", "sa")}


def near(expected, rel=2e-4, abs=1e-4):
    return pytest.approx(expected, rel=rel, abs=abs, nan_ok=True)


def design_gal(row, folder, pga_gal, periods_s):
    """The shape as a reader draws it from the table. An empty corner is never reached."""
    plateau, tb, tc, td = (
        row[f"events/{folder}/design_{key}"] for key in ("plateau_gal", "tb_s", "tc_s", "td_s")
    )
    sa_gal = np.interp(periods_s, [0, tb], [pga_gal, plateau])
    for corner_s in (tc, td):
        sa_gal = sa_gal / np.fmax(np.asarray(periods_s) / corner_s, 1)
    return sa_gal


def check_the_zones(rasters):
    zones = rasters.zones()
    for _, row in rasters.table("microzones.csv").iterrows():
        cells = zones[row["name"]]
        assert (rasters.values("site/zone")[cells] == row["zone"]).all()
        assert row["area_km2"] == near(cells.sum() * rasters.cell_km2)
        assert row["share"] == near(cells.mean())
        for name, share in re.findall(r"([^;]+?) (\d+)%(?:; |$)", str(row["geology"])):
            assert int(share) == near(100 * rasters.classes()[name][cells].mean(), abs=0.51)
        for column in row.index[5:]:
            if "/design_" not in column:
                tolerance = (
                    0.06
                    if column in rasters.counts() or "_population_" in column or "_buildings_" in column
                    else 2e-4
                )
                assert row[column] == near(rasters.of_column(column, cells * 1.0), abs=tolerance), column


def check_the_design_shapes(rasters):
    zones, rows = rasters.zones(), rasters.table("microzones.csv").set_index("zone")
    folders = {event["name"]: event["folder"] for event in rasters.output.run["events"]}
    for (event, zone), own in rasters.table("zone_spectra.csv").groupby(["event", "zone"]):
        row, event = rows.loc[zone], str(event)
        assert set(own["name"]) == {row["name"]}
        if own["design_gal"].isna().all():
            continue
        pga_gal = own["basis_gal"].iloc[0]
        assert own["design_gal"].to_numpy() == near(design_gal(row, folders[event], pga_gal, own["period_s"]))
        assert (own["design_gal"] >= own["basis_gal"] * 0.9999).all()
        assert (own["basis_gal"] >= own["surface_gal"]).all()
        maps = rasters.spectral_maps(event)
        shape_gal = design_gal(row, folders[event], pga_gal, list(maps))
        ratio = (np.array(list(maps.values()))[:, zones[row["name"]]] / shape_gal[:, None]).max(axis=0)
        assert row[f"events/{folders[event]}/design_highest_ratio"] == near(ratio.max())
        share = row[f"events/{folders[event]}/design_exceeded_share"]
        assert (ratio > 1.0102).mean() - 1e-4 <= share <= (ratio > 1.0098).mean() + 1e-4


def check_the_spectra(rasters, event):
    """For an event whose motion on rock is the same everywhere."""
    zones, maps = rasters.zones(), rasters.spectral_maps(event)
    table = rasters.table("zone_spectra.csv").astype({"event": str}).set_index(["event", "name", "period_s"])
    for name, cells in zones.items():
        for period_s, values in maps.items():
            row = table.loc[event, name, period_s]
            assert row["surface_gal"] == near(np.exp(np.log(values[cells]).mean()), rel=0.02), (
                event,
                name,
                period_s,
            )
            assert row["low_90"] <= np.quantile(values[cells], 0.2) <= row["high_90"]


def check_the_districts(rasters):
    for (name, weights), (_, row) in zip(
        rasters.districts().items(), rasters.table("districts.csv").iterrows(), strict=True
    ):
        assert row["district"] == name
        assert row["mapped_km2"] == near(weights.sum() * rasters.cell_km2)
        for column in row.index[3:]:
            is_count = any(count in column for count in rasters.counts())
            assert row[column] == near(rasters.of_column(column, weights), abs=0.06 if is_count else 1e-4), (
                column
            )


def check_the_counts(rasters):
    for _, row in rasters.table("population.csv").astype({"class": str}).iterrows():
        for count, name in rasters.counts().items():
            if row["layer"] != "all":
                cells = rasters.in_step(row["layer"], row["class"])
                assert row[count] == near(rasters.values(name)[cells].sum(), abs=0.06)
            elif row["class"] == "mapped":
                assert row[count] == near(rasters.values(name).sum(), abs=0.06)


def check_the_mapped_spectra(rasters):
    areas = {"class": rasters.classes(), "district": rasters.districts(), "zone": rasters.zones()}
    for row in rasters.table("spectra.csv").itertuples():
        stem = f"sa_{row.period_s}" if row.quantity == "sa" else row.quantity
        for key in ("median", "low_90", "high_90", "min", "max"):
            expected = rasters.statistic(f"events/{row.event}/{stem}", key, areas[row.by][row.name] * 1.0)
            assert getattr(row, key) == near(expected)


def damaged(rasters, event, median_gal, beta):
    """Return the columns of the damage tables for each cell, from one lognormal curve in PGA."""
    record = next(one for one in rasters.output.run["events"] if one["name"] == event)
    by_member = []
    for member in record.get("maximum_of", [event]):
        excess = np.log(rasters.values(f"events/{member}/pga") / median_gal)
        sigma = rasters.values(f"events/{member}/pga_sigma")
        shifted = [(excess + sigmas * sigma) / beta for sigmas in (-Z90, Z90, 0)]
        by_member.append(norm.cdf([excess / np.hypot(beta, sigma), *shifted]))
    counts = np.max(by_member, axis=0) * rasters.values("site/count_buildings")
    return dict(zip(("count", "low_90", "high_90", "count_at_median"), counts, strict=True))


def check_the_damage(rasters, median_gal, beta):
    everywhere = np.ones(rasters.is_land.sum())
    areas = {"district": rasters.districts(), "zone": rasters.zones()}
    for _, row in pd.concat(map(rasters.table, ("damage.csv", "damage_by_area.csv"))).iterrows():
        weights = everywhere if pd.isna(row["by"]) else areas[row["by"]][row["name"]]
        assert row["buildings"] == near(rasters.values("site/count_buildings") @ weights)
        for column, counts in damaged(rasters, row["event"], median_gal, beta).items():
            assert row[column] == near(counts @ weights, rel=2e-3, abs=1e-3), column
        on_map = np.nan_to_num(rasters.values(f"events/{row['event']}/damage"))
        assert row["count"] == near((on_map * rasters.values("site/count_buildings")) @ weights)


def check_the_points(output):
    """What a table calls mapped is the value of the point's cell."""
    tables = {"site": output.features("stations")}
    for name in output.run["files"]:
        if name.endswith(("/observations.csv", "/boreholes.csv")):
            tables[name] = pd.read_csv(output.folder / name)
    for name, table in tables.items():
        if table.empty:
            continue
        in_cells = microzone.sample(output, pd.DataFrame(table[["lon", "lat"]]))
        for column in table.filter(like="_mapped"):
            folder = name.rpartition("/")[0] or ("amplification" if column.startswith("af_") else "site")
            layer = f"{folder}/{column.removesuffix('_mapped').removeprefix('af_')}"
            assert table[column].to_numpy(dtype=float) == near(in_cells[layer].to_numpy()), (name, column)
        if "pl" in table:
            classes = in_cells[f"{name.rpartition('/')[0]}/liquefaction"]
            assert not (classes[table["pl"] > 5] <= 2).any()
