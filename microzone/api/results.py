"""What the verbs return, other than an output folder. Each shows as a table in Jupyter."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from html import escape
from typing import TYPE_CHECKING, Any

from microzone.inputs.project_file import validated
from microzone.project import StationSettings

if TYPE_CHECKING:
    import pandas as pd

    from microzone.pipeline.fit import PointModel


def frame(content: Any) -> "pd.DataFrame":
    import pandas as pd

    return pd.DataFrame(content)


def point_settings(points: Any, crs: str | None, columns: Mapping[str, str] | None) -> StationSettings:
    return validated(StationSettings, {"path": points, "crs": crs, "columns": columns or {}}, "points")


class Model:
    """A fitted project, as `microzone.fit` returns it."""

    def __init__(self, _model: "PointModel") -> None:
        self._model = _model

    def predict(
        self, points: Any, *, crs: str | None = None, columns: Mapping[str, str] | None = None
    ) -> "pd.DataFrame":
        """Every layer's value at the points: a file or (Geo)DataFrame, read as a station table is."""
        return frame(self._model.predict(point_settings(points, crs, columns)))

    @property
    def settings(self) -> "pd.DataFrame":
        """The constants of each quantity's blend, and why they were chosen."""
        blends = self._model.maps.site.blends
        return frame([{"quantity": name, **asdict(blend.weights)} for name, blend in blends.items()])

    def _repr_html_(self) -> str:
        site = self._model.maps.site
        return (
            f"{self.settings.to_html(index=False)}<p>Amplification:"
            f" {escape(f'{site.model} ({site.model_reason})')}</p>"
        )


@dataclass(frozen=True)
class Validation:
    """`scores` by target, scheme and method, a sentence on each in `verdicts`, and the held-out `pairs`."""

    scores: "pd.DataFrame"
    verdicts: list[str]
    pairs: "pd.DataFrame"

    @classmethod
    def _of(cls, content: dict[str, Any]) -> "Validation":
        pairs = frame(content["pairs"])
        if len(pairs):
            pairs = pairs.explode(["observed", "predicted", "sigma"], ignore_index=True).infer_objects()
        return cls(
            frame(content["scores"]),
            [verdict["text"] for verdict in content["verdicts"]] or [content["note"]],
            pairs,
        )

    def _repr_html_(self) -> str:
        if self.scores.empty:
            return escape(self.verdicts[0])
        table = self.scores.pivot_table(index=["source", "target", "scheme"], columns="method", values="rmse")
        return f"<p>RMSE of ln values</p>{table.to_html(float_format='{:.3f}'.format, na_rep='')}"


@dataclass(frozen=True)
class SiteTerms:
    """Amplification from records. docs/site-terms.md explains each table."""

    stations: "pd.DataFrame"
    classes: "pd.DataFrame"
    equations: "pd.DataFrame"
    vs30_relations: "pd.DataFrame"
    vs30_events: "pd.DataFrame"
    reference: str
    untied_stations: list[str]

    def _repr_html_(self) -> str:
        return (
            "<p>Relative to"
            f" {escape(self.reference)}</p>{self.stations.to_html(max_rows=12, max_cols=12, index=False)}"
        )
