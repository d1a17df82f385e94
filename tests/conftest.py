import os

# Many test processes at once would otherwise fight over the cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, max_examples=30, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
collect_ignore = [
    "products/qgis_probe.py",
    "products/plugin_probe.py",
]  # scripts for the Python that has QGIS


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    """With MICROZONE_REQUIRE_TOOLS set, a test skipped for want of a browser, QGIS or GDAL fails."""
    report = yield
    required = os.environ.get("MICROZONE_REQUIRE_TOOLS")
    if required and report.skipped and "missing tool" in str(report.longrepr):
        report.outcome = "failed"
        report.longrepr = f"{report.longrepr[-1]} (MICROZONE_REQUIRE_TOOLS is set)"
    return report


@pytest.fixture(scope="session")
def published(tmp_path_factory):
    """A full build in Japanese, far from its CRS's meridian, with hostile names, and moved afterwards."""
    import towns

    import microzone

    folder = tmp_path_factory.mktemp("published")
    microzone.build(towns.hostile_project(), out=folder / "out")
    return microzone.Output.open((folder / "out").rename(folder / "移した 先"))


@pytest.fixture
def read(tmp_path):
    """The first row that `boreholes` gives for a file of this content."""
    import microzone

    def read(content, name="a.csv", **options):
        content = content.to_csv(index=False) if hasattr(content, "to_csv") else content
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return microzone.boreholes(tmp_path / name, **{"pga_gal": 400} | options).rows[0]

    return read
