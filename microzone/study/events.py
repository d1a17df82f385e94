"""One event, read and fitted."""

from dataclasses import dataclass
from typing import Any

from microzone.core.grid import Grid
from microzone.core.threads import one_blas_thread
from microzone.errors import MicrozoneWarning, collect_warnings
from microzone.liquefaction.mapping import LiquefiableGround
from microzone.project import EventSettings, Project
from microzone.shaking.conditioning import fit_shaking
from microzone.shaking.event import Shaking
from microzone.shaking.rock_motion import RockShaking
from microzone.site.model import SiteModel, mapped_measures
from microzone.study import event_checks
from microzone.study.earthquakes import Locator, read_event
from microzone.study.hazard import fit_hazard, read_hazard
from microzone.study.liquefaction import EventLiquefaction, fit_liquefaction
from microzone.study.observations import observation_rows


@dataclass(frozen=True)
class FittedEvent:
    given: EventSettings  # as the project has it
    settings: EventSettings  # completed from its files
    shaking: Shaking | RockShaking
    observations: list[dict[str, Any]]
    softest_shakes_least: bool
    warnings: list[MicrozoneWarning]
    liquefaction: EventLiquefaction | None
    with_factors: bool  # whether Italy's FA are mapped

    @property
    def name(self) -> str:
        return self.settings.name

    @property
    def folder(self) -> str:
        return f"events/{self.settings.folder}"


@one_blas_thread()
def fit_event(
    given: EventSettings,
    project: Project,
    site: SiteModel,
    grid: Grid,
    locate: Locator,
    liquefiable: LiquefiableGround | None,
) -> FittedEvent:
    shaking: Shaking | RockShaking
    with collect_warnings(reissue=True) as warnings:
        if given.bedrock is not None:
            settings, motion = read_hazard(given, project, grid)
            shaking, rows, is_reversed = fit_hazard(settings, motion, site), [], False
        else:
            settings, quake, records = read_event(given, project, grid, locate)
            shaking = fit_shaking(quake, site, mapped_measures(site.settings))
            if records:
                event_checks.check_bias(settings.name, shaking, records)
            event_checks.warn_of_ranges(settings, shaking, site, grid)
            is_reversed = event_checks.softest_shakes_least(settings.name, shaking, site, grid)
            rows = observation_rows(settings.name, shaking, site, grid)
        liquefaction = (
            fit_liquefaction(settings, liquefiable, shaking, site, project.blend) if liquefiable else None
        )
    return FittedEvent(
        given, settings, shaking, rows, is_reversed, warnings, liquefaction, site.settings.spectra
    )
