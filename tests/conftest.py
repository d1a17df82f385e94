import os

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, max_examples=30, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    """With MICROZONE_REQUIRE_TOOLS set, a test skipped for want of a browser, QGIS or GDAL fails."""
    report = yield
    required = os.environ.get("MICROZONE_REQUIRE_TOOLS")
    if required and report.skipped and "missing tool" in str(report.longrepr):
        report.outcome = "failed"
        report.longrepr = f"{report.longrepr[-1]} (MICROZONE_REQUIRE_TOOLS is set)"
    return report
