"""Fits the weights of the bids by robust ridge regression, and writes them as Rust."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from survey import Block

Array = NDArray[np.float64]
# How hard weights are drawn to 0: those that all candidates share, those by which one differs, and those by which
# a variant such as "columns, quick" differs from its method.
COMMON_RIDGE = 1
RIDGE = 15
VARIANT_RIDGE = 400
# A residual beyond this counts for its length, and not for its square.
OUTLIER = 0.08
# A candidate that loses by more than this, or declines, need only be known to lose by as much.
HOPELESS = 0.35
# As in bid.rs.
TRUST_IN_TRIALS = 0.8
LEAST_DOUBT = 0.02
# A shorter block counts for less, and a longer one for up to twice as much.
LONG = 300_000
# Work is counted in thousandths of about what gzip takes: the geometric mean of its time on the block, for which this
# candidate stands in, and of its time on the median block. So the pace of the machine drops out.
YARDSTICK = "lz77, chained"
# What gzip takes on any block, as a share of that median.
LEAST_TIME = 0.18


@dataclass
class Data:
    """By block, and then by candidate. Sizes and times are logarithms, and NaN where one may not code a part."""

    names: list[str]
    features: Array
    importance: Array
    trials: Array
    sizes: Array
    encoding: Array
    decoding: Array

    @staticmethod
    def of(blocks: list[Block]) -> "Data":
        names, lengths = list(blocks[0].codings), np.array([[block.length] for block in blocks])
        absent = [np.nan] * 4
        figures = np.array([[block.codings.get(name, absent) for name in names] for block in blocks], float)
        sizes, encoding, decoding = (figures[..., column] / lengths for column in (1, 2, 3))
        return Data(
            names,
            np.array([block.features for block in blocks]) / 1000,
            np.minimum(2, np.sqrt(lengths[:, 0] / LONG)),
            np.array([block.trials for block in blocks]) / 1000,
            np.log(np.where(sizes == 0, np.inf, sizes)),
            np.log(np.where(sizes == 0, np.nan, encoding)),
            np.log(np.where(sizes == 0, np.nan, decoding)),
        )


def regress(data: Data, targets: Array, ridge: float, are_floors: NDArray[np.bool_] | bool = False) -> Array:
    """A target that is a floor is met by any higher value."""
    known = np.isfinite(targets)
    features, targets, importance = data.features[known], targets[known], data.importance[known]
    floors, trust = np.broadcast_to(are_floors, known.shape)[known], importance
    penalty = ridge * np.diag(features.var(axis=0) + 1e-6)
    for _ in range(10):
        weights: Array = np.linalg.solve((features.T * trust) @ features + penalty, (features.T * trust) @ targets)
        residuals = features @ weights - targets
        trust = importance * np.where(floors & (residuals > 0), 0.05, 1) / np.maximum(1, abs(residuals) / OUTLIER)
    return weights


def mean_of(data: Data, values: Array) -> Array:
    """Weights for the logarithm of the mean, and not for the mean of the logarithms: rare errors are what matters."""
    known = np.isfinite(values)
    features, values, importance = data.features[known], values[known], data.importance[known]
    penalty = RIDGE * np.diag(features.var(axis=0) + 1e-6)
    weights: Array = np.log(values.mean()) * np.eye(features.shape[1])[0]
    for _ in range(30):
        slope = (features.T * importance) @ np.minimum(values / np.exp(features @ weights) - 1, 8) - penalty @ weights
        weights = weights + np.linalg.solve((features.T * importance) @ features + penalty, slope) / 2
    return weights


def fit(data: Data) -> dict[str, list[Array]]:
    """For each candidate: its size without a trial and with one, the doubt, and its work both ways."""
    plain = np.array([name.startswith(("lz77", "ranked", "text")) for name in data.names])
    floors = data.sizes[:, plain].min(axis=1, keepdims=True) + HOPELESS
    are_floors = ~plain & (data.sizes > floors)
    rows: dict[str, list[Array]] = {name: [] for name in data.names}
    for trust in 0, TRUST_IN_TRIALS:
        sizes = np.where(are_floors, floors, data.sizes) - trust * data.trials
        # What all candidates have in common is fitted once, so that its error drops out of their differences.
        typical = sizes[:, plain].mean(axis=1)
        common, errors = regress(data, typical, COMMON_RIDGE), np.zeros_like(sizes)
        own = [regress(data, column - typical, RIDGE, each) for column, each in zip(sizes.T, are_floors.T, strict=True)]
        for index, (name, row) in enumerate(rows.items()):
            weights = own[index]
            if not plain[index] and (usual := name.removeprefix("mixed-").split(",")[0]) != name:
                other = data.names.index(usual)
                gaps = np.where(are_floors[:, index] & are_floors[:, other], np.nan, sizes[:, index] - sizes[:, other])
                weights = own[other] + regress(data, gaps, VARIANT_RIDGE)
            errors[:, index] = sizes[:, index] - typical - data.features @ weights
            row.append(common + weights)
    errors = np.where(are_floors, np.maximum(0, errors), abs(errors))
    on_block = data.encoding[:, data.names.index(YARDSTICK)]
    usual = np.nanmedian(on_block[data.importance >= 1])
    yardstick = (np.logaddexp(on_block, usual + np.log(LEAST_TIME)) + usual) / 2
    for index, row in enumerate(rows.values()):
        row.append(mean_of(data, 1000 * (errors[:, index] + LEAST_DOUBT)))
        row += [
            regress(data, work[:, index] - yardstick + np.log(1000), RIDGE / 8)
            for work in (data.encoding, data.decoding)
        ]
    return rows


def as_rust(bids: dict[str, list[Array]]) -> str:
    def row(weights: Array) -> str:
        return f"&[{', '.join(str(round(1000 * weight)) for weight in weights)}]"

    lines = ["//! `make fit` writes this. A row has a weight for each feature, and gives a logarithm.", ""]
    lines += [
        "use super::look::Weights;",
        "",
        "/// For each candidate: size, size beside a trial, doubt, encoding and decoding.",
    ]
    lines += [f"pub(super) static BIDS: [(&str, [Weights; 5]); {len(bids)}] = ["]
    for name, rows in bids.items():
        lines += [f'    ("{name}", [', *(f"        {row(weights)}," for weights in rows), "    ]),"]
    return "\n".join([*lines, "];", ""])
