"""Held-out predictions to scores, and a plain verdict on them."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from microzone.core.arrays import Floats
from microzone.core.measures import Z90

VALIDATION_FORMAT = 1
OURS = "microzone"
UNIFORM = "uniform-ground"
_MOST_PAIRS = 1500
_SAME_MAP = 1e-4  # in ln, at every held-out place
_SIGNIFICANT = 0.05  # a p-value
_NEGLIGIBLE = 0.01  # a share of the RMSE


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
    errors = predicted - observed
    varies = min(observed.std(), predicted.std()) > 1e-9
    return {
        "n": len(errors),
        "rmse": float(np.sqrt(np.mean(errors**2))),
        "bias": float(errors.mean()),
        "correlation": float(np.corrcoef(observed, predicted)[0, 1]) if varies else None,
        "coverage_90": (
            None if np.isnan(variance).all() else float(np.mean(np.abs(errors) <= Z90 * np.sqrt(variance)))
        ),
    }


def paired_p(ours: Floats, theirs: Floats) -> float:
    """Return the two-sided p of a paired t-test on the squares of two methods' errors."""
    from scipy.special import stdtr

    gains = theirs**2 - ours**2
    if len(gains) < 2 or not gains.any():
        return 1.0
    spread = gains.std(ddof=1) / np.sqrt(len(gains))
    if spread:
        return float(2 * stdtr(len(gains) - 1, -abs(gains.mean()) / spread))
    return 0.0


def _verdict(trial: Trial, errors: dict[str, Floats]) -> dict[str, Any]:
    rmse = {method: float(np.sqrt(np.mean(own**2))) for method, own in errors.items()}
    rivals = sorted((method for method in errors if method != OURS), key=rmse.__getitem__)
    p_values = {method: paired_p(errors[OURS], errors[method]) for method in rivals}
    differing = [
        method
        for method in rivals
        if p_values[method] < _SIGNIFICANT
        and abs(rmse[method] - rmse[OURS]) > _NEGLIGIBLE * max(rmse[OURS], 0.05)
    ]
    better = [method for method in differing if rmse[method] < rmse[OURS]]
    rival = (better or rivals)[0]
    if better:
        outcome = "loss"
    else:
        outcome = "win" if rival in differing else "tie"
    said = {
        "loss": f"the baseline {rival} wins",
        "win": f"no baseline does as well; the best is {rival}",
        "tie": f"a tie with the baseline {rival}",
    }[outcome]
    text = (
        f"{trial.target} ({trial.source}, {trial.scheme}):"
        f" {said}, with ln RMSE {rmse[rival]:.3f} against our {rmse[OURS]:.3f}."
    )
    best = rival if better else OURS
    return {
        "outcome": outcome,
        "p_value": p_values[rival],
        "best": best,
        "best_baseline": rival,
        "text": text,
    }


def summary(trials: list[Trial]) -> dict[str, Any]:
    """Return the content of validation.json."""
    scores = []
    verdicts = []
    pairs = []
    for trial in (trial for trial in trials if sum(map(len, trial.observed))):
        key = {"target": trial.target, "source": trial.source, "scheme": trial.scheme}
        observed = np.concatenate(trial.observed)
        joined = {
            method: (np.concatenate(parts).astype(float), np.concatenate(trial.variance[method]))
            for method, parts in trial.predicted.items()
        }
        own = {method: _score(observed, *prediction) for method, prediction in joined.items()}
        # Without stations, for one, class means are our own map: no rival to it.
        same = {
            method
            for method, (values, _) in joined.items()
            if method != OURS and np.abs(values - joined[OURS][0]).max() < _SAME_MAP
        }
        left_out = same if len(same) < len(joined) - 1 else set()
        verdict = _verdict(
            trial,
            {method: values - observed for method, (values, _) in joined.items() if method not in left_out},
        )
        of_test = {"outcome": verdict["outcome"], "against": verdict["best_baseline"]}
        scores += [
            key | {"method": method} | score | of_test | {"same_map": method in same}
            for method, score in own.items()
        ]
        verdicts.append(key | verdict)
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
    if scores:
        note = ""
    else:
        note = "Nothing was scored: that needs 5 stations in the map, or an event with observations in it."
    return {
        "format": VALIDATION_FORMAT,
        "written_by": "microzone",
        "note": note,
        "verdicts": verdicts,
        "scores": scores,
        "pairs": pairs,
    }
