"""A result as tidy tables."""

from typing import TYPE_CHECKING, Any

import numpy as np

from sigcca.results.record import ResultData, decoded_from
from sigcca.stats.correlation import subject_isc, weighted_mean

if TYPE_CHECKING:
    import pandas as pd

_STARTS_OF_FORMULAS = ("=", "+", "-", "@", "\t", "\r", "\n")


def tables(result: ResultData, **more: "pd.DataFrame") -> dict[str, "pd.DataFrame"]:
    """By file name, without the empty ones."""
    every = {
        "summary": summary_table(result),
        "folds": _folds(result),
        "trials": _trials(result),
        "subjects": _subjects(result),
        "rho": _rho(result),
        "maps": _maps(result),
        "decoding": decoding_table(result),
        **more,
    }
    about = {"data": result.about.name, "simulated": result.about.simulated}
    return {name: table.assign(**about) for name, table in every.items() if len(table)}


def to_csv(table: "pd.DataFrame") -> bytes:
    """With a byte-order mark for Excel, and an apostrophe before text that it would evaluate."""

    def inert(cell: Any) -> Any:
        risky = isinstance(cell, str) and any(
            text.startswith(_STARTS_OF_FORMULAS) for text in (cell, cell.lstrip())
        )
        return f"'{cell}" if risky else cell

    texts = table.select_dtypes(exclude=["number", "bool"]).columns
    safe = table.assign(**{column: table[column].map(inert) for column in texts})
    return safe.to_csv(index=False, lineterminator="\r\n").encode("utf-8-sig", errors="replace")


def summary_table(result: ResultData) -> "pd.DataFrame":
    return _table(
        {
            "method": found.method.label,
            "component": q + 1,
            "held_out_isc": found.isc[q],
            "p_value": found.significance.p_value[q],
            "threshold_of_mean": found.significance.threshold[q],
            "threshold_of_one_trial": found.significance.trial_threshold[q],
            "eigenvalue": found.model.eigenvalues[q],
            "rho": found.model.rho,
            "pooling": found.model.pooling,
            "ridge": found.model.ridge,
        }
        for found in result.methods.values()
        for q in range(len(found.isc))
    )


def decoding_table(result: ResultData) -> "pd.DataFrame":
    return _table(
        {
            "signal": decoded_from(key),
            "source": {"subjects": "each subject", "group": "the group's mean"}[source],
            "correlation": each.mean,
            "threshold": each.threshold,
            "p_value": each.p_value,
            "null": each.null,
        }
        for key, found in (result.decoding or {}).items()
        for source, each in vars(found).items()
        if each is not None
    )


def _folds(result: ResultData) -> "pd.DataFrame":
    return _table(
        {"method": found.method.label, "fold": k, "component": q, "held_out_isc": value}
        | {"rho": fold.rho, "pooling": fold.pooling, "ridge": fold.ridge}
        for found in result.methods.values()
        for k, fold in enumerate(found.folds, 1)
        for q, value in enumerate(fold.isc, 1)
    )


def _trials(result: ResultData) -> "pd.DataFrame":
    names = result.test_trial_names
    return _table(
        {"method": found.method.label, "component": q + 1, "trial": names[t], "held_out_isc": value}
        | ({"weight": found.trial_weights[t]} if found.trial_weights.min() < 1 else {})
        for found in result.methods.values()
        for (t, q), value in np.ndenumerate(found.trial_isc)
    )


def _subjects(result: ResultData) -> "pd.DataFrame":
    return _table(
        {"method": found.method.label, "component": q + 1, "subject": name, "held_out_isc": value}
        for found in result.methods.values()
        for q in range(len(found.isc))
        for name, value in zip(
            result.about.subjects, weighted_mean(*subject_isc(found.outputs[:, :, q])), strict=True
        )
    )


def _rho(result: ResultData) -> "pd.DataFrame":
    return _table(
        {"method": found.method.label, "rho": rho, "validation_isc": validation, "test_isc": test}
        for found in result.methods.values()
        if found.curve is not None
        for rho, validation, test in zip(*vars(found.curve).values(), strict=True)
    )


def _maps(result: ResultData) -> "pd.DataFrame":
    import pandas as pd

    parts = []
    for found in result.methods.values():
        model = found.model
        for k, (subject, names) in enumerate(
            zip(result.about.subjects, model.layout.ch_names, strict=True)
        ):
            channel, lag, component = np.indices(model.filters[k].shape).reshape(3, -1)
            columns = {
                "method": found.method.label,
                "subject": subject,
                "channel": np.array(names, object)[channel],
                "lag_ms": 1000 * model.lag_times[lag],
                "component": component + 1,
                "filter": model.filters[k].ravel(),
                "pattern": model.patterns[k].ravel(),
            }
            parts.append(pd.DataFrame(columns))
    return pd.concat(parts, ignore_index=True)


def _table(rows: Any) -> "pd.DataFrame":
    import pandas as pd

    return pd.DataFrame(list(rows))
