"""Weighted sets of ground-motion models, and the default for each region and type of earthquake."""

from collections.abc import Mapping
from dataclasses import dataclass

from microzone.core.choices import EventType
from microzone.core.measures import Component, Measure
from microzone.core.regions import WorldRegion
from microzone.errors import InputError
from microzone.shaking.models import RECORDS, ModelNames, OneModel, model_of, weights_of
from microzone.shaking.models.base import GroundMotionModel
from microzone.shaking.models.fitted import Fitted
from microzone.site.model import SiteModel

_NGA_WEST2: dict[OneModel, float] = dict.fromkeys(("ask14", "bssa14", "cb14", "cy14"), 1.0)
_NGA_SUBDUCTION: dict[OneModel, float] = dict.fromkeys(
    ("parker-2020", "kuehn-2020", "abrahamson-gulerce-2020"), 4 / 3
)
_JAPANESE: dict[OneModel, float] = dict.fromkeys(("si-midorikawa-1999", "morikawa-fujiwara-2013"), 2.0)


def default_weights(region: WorldRegion, event_type: EventType) -> dict[OneModel, float]:
    """The NGA models share one half and the region's own the other. Elsewhere, all count alike."""
    worldwide = _NGA_WEST2 if event_type == "crustal" else _NGA_SUBDUCTION
    if region == "japan":
        return _JAPANESE | worldwide
    return worldwide | ({"akkar-2014": 4.0 if region == "europe" else 1.0} if event_type == "crustal" else {})


@dataclass(frozen=True)
class ModelSet:
    weights: dict[GroundMotionModel, float]

    @classmethod
    def of(cls, weights: Mapping[GroundMotionModel, float]) -> "ModelSet":
        return cls({model: weight / sum(weights.values()) for model, weight in weights.items()})

    @classmethod
    def named(cls, weights: Mapping[OneModel, float], place: tuple[float, float] = (0, 0)) -> "ModelSet":
        """Return the named models. `place` is the lon and lat that choose any regional form."""
        return cls.of({model_of(one).at(*place): weight for one, weight in weights.items()})

    @property
    def name(self) -> str:
        return "+".join(model.name for model in self.weights)

    @property
    def only(self) -> GroundMotionModel | None:
        """The model of a set of one."""
        if len(self.weights) == 1:
            return next(iter(self.weights))
        return None

    @property
    def japanese_basin_share(self) -> float:
        return sum(weight for model, weight in self.weights.items() if model.assumes_japanese_basin)

    def for_measure(self, measure: Measure) -> "ModelSet | None":
        """Return the models that give the measure; one whose periods end before it counts only if all do."""
        able = {model: weight for model, weight in self.weights.items() if model.covers(measure)}
        within = {model: weight for model, weight in able.items() if measure.period_s <= model.periods_s[1]}
        if able:
            return ModelSet.of(within or able)
        return None


@dataclass(frozen=True)
class ModelChoice:
    """An event's sets in order of preference, and the component that its maps have by default."""

    sets: list[ModelSet]
    component: Component

    def for_measure(self, measure: Measure) -> ModelSet | None:
        return next(filter(None, (models.for_measure(measure) for models in self.sets)), None)


def uses_own_equation(asked: ModelNames | None, site: SiteModel) -> bool:
    """Terms relative to ground of unknown Vs30 fit only the equation that was derived with them."""
    unknown_ground = site.terms is not None and site.terms.reference_vs30_mps is None and site.model != "vs30"
    return asked == RECORDS or (asked is None and unknown_ground and bool(site.equations))


def choose_models(
    asked: ModelNames | None, event_type: EventType, site: SiteModel, place: tuple[float, float]
) -> ModelChoice:
    default = ModelSet.named(default_weights(site.region, event_type), place)
    if uses_own_equation(asked, site):
        if not site.equations or site.terms is None:
            raise InputError(
                'ground_motion_model = "records" needs [records] of 4 or more events with magnitude and'
                " depth."
            )
        fitted = Fitted(site.equations, site.terms.reference_vs30_mps)
        return ModelChoice([ModelSet.of({fitted: 1}), default], fitted.component)
    if asked is None:
        return ModelChoice(
            [default], "larger" if site.region == "japan" or event_type != "crustal" else "rotd50"
        )
    chosen = ModelSet.named(weights_of(asked), place)
    companions = ModelSet.named({name: 1 for model in chosen.weights for name in model.companions}, place)
    return ModelChoice([chosen, companions, default], next(iter(chosen.weights)).component)
