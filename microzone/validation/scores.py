"""Held-out predictions to scores, and a plain verdict on them."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from microzone.core.arrays import Floats

VALIDATION_FORMAT = 1
OURS = "microzone"
_Z90 = 1.6449
_MOST_PAIRS = 1500


@dataclass
class Trial:
    """One quantity under one scheme: held-out ln values, and each method's predictions and variances."""

    target: str
    source: str
    scheme: str
    observed: list[Floats] = field(default_factory=list)
    predicted: dict[str, list[Floats]] = field(default_factory=dict)
    variance: dict[str, list[Floats]] = field(default_factory=dict)

    def add(self, observed: Floats, methods: dict[str, tuple[Floats, Floats | None]]) -> None:
        known = ~np.isnan(observed)
        self.observed.append(observed[known])
        for method, (predicted, variance) in methods.items():
            self.predicted.setdefault(method, []).append(predicted[known])
            self.variance.setdefault(method, []).append(
                np.full(known.sum(), np.nan) if variance is None else variance[known]
            )


def _score(observed: Floats, predicted: Floats, variance: Floats) -> dict[str, Any]:
    errors, varies = predicted - observed, min(observed.std(), predicted.std()) > 1e-9
    return {
        "n": len(errors),
        "rmse": float(np.sqrt(np.mean(errors**2))),
        "bias": float(errors.mean()),
        "correlation": float(np.corrcoef(observed, predicted)[0, 1]) if varies else None,
        "coverage_90": (
            None if np.isnan(variance).all() else float(np.mean(np.abs(errors) <= _Z90 * np.sqrt(variance)))
        ),
    }


def _verdict(trial: Trial, rmse: dict[str, float]) -> dict[str, Any]:
    rival = min((method for method in rmse if method != OURS), key=rmse.__getitem__)
    beaten = round(rmse[rival], 3) < round(rmse[OURS], 3)
    outcome = f"the baseline {rival} wins" if beaten else f"no baseline does better; the best is {rival}"
    text = (
        f"{trial.target} ({trial.source}, {trial.scheme}): {outcome}, with ln RMSE {rmse[rival]:.3f} against"
        f" our {rmse[OURS]:.3f}."
    )
    return {"best": rival if beaten else OURS, "best_baseline": rival, "text": text}


def summary(trials: list[Trial]) -> dict[str, Any]:
    """The content of validation.json."""
    scores, verdicts, pairs = [], [], []
    for trial in (trial for trial in trials if sum(map(len, trial.observed))):
        key = {"target": trial.target, "source": trial.source, "scheme": trial.scheme}
        observed = np.concatenate(trial.observed)
        joined = {
            method: (np.concatenate(parts).astype(float), np.concatenate(trial.variance[method]))
            for method, parts in trial.predicted.items()
        }
        own = {method: _score(observed, *prediction) for method, prediction in joined.items()}
        scores += [key | {"method": method} | score for method, score in own.items()]
        verdicts.append(key | _verdict(trial, {method: score["rmse"] for method, score in own.items()}))
        shown = {
            "observed": np.exp(observed),
            "predicted": np.exp(joined[OURS][0]),
            "sigma": np.sqrt(joined[OURS][1]),
        }
        step = -(-len(observed) // _MOST_PAIRS)
        pairs.append(
            key
            | {name: [float(f"{value:.4g}") for value in values[::step]] for name, values in shown.items()}
        )
    note = (
        ""
        if scores
        else "Nothing was scored: that needs 5 stations in the map, or an event with observations in it."
    )
    return {
        "format": VALIDATION_FORMAT,
        "written_by": "microzone",
        "note": note,
        "verdicts": verdicts,
        "scores": scores,
        "pairs": pairs,
    }
