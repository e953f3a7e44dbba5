"""Fits the weights of the bids by robust ridge regression, and writes them as Rust."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from survey import Block

Array = NDArray[np.float64]
Flags = NDArray[np.bool_]
# How hard weights are drawn to 0: those that all candidates share, and those by which one differs.
COMMON_RIDGE = 1
RIDGE = 15
# A look shows little of how the methods for records differ. So each is fitted as its gap from another, with this ridge.
GAPS = {
    "records": ("columns", 400),
    "columns, quick": ("columns", 4000),
    "columns, careful": ("columns", 4000),
    "records, careful": ("records", 4000),
    "records, glued": ("records", 4000),
    "mixed-records": ("records", 4000),
}
# A residual beyond this counts for its length, and not for its square.
OUTLIER = 0.3
# A candidate that loses by more than this, or declines, need only be known to lose by as much.
HOPELESS = 0.35
LEAST_DOUBT = 0.02
# An error counts as at most this many times its doubt.
WILDEST = 4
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
    # The candidates that have a trial.
    families: list[str]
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
            list(blocks[0].trials),
            np.array([block.features for block in blocks]) / 1000,
            np.minimum(2, np.sqrt(lengths[:, 0] / LONG)),
            np.array([list(block.trials.values()) for block in blocks]) / 1000,
            np.log(np.where(sizes == 0, np.inf, sizes)),
            np.log(np.where(sizes == 0, np.nan, encoding)),
            np.log(np.where(sizes == 0, np.nan, decoding)),
        )


def regress(data: Data, targets: Array, ridge: float, are_floors: Flags | bool = False) -> Array:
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


@dataclass
class Model:
    """What beliefs.rs and auction.rs read."""

    # By candidate, then by trial, and then for the errors that all candidates and all trials have in common.
    names: list[str]
    sizes: Array
    doubts: Array
    # The mean products of their errors, each over its doubt.
    moments: Array
    # By candidate: to encode and to decode.
    work: list[list[Array]]


def cuts_records(names: list[str]) -> Flags:
    return np.array([name == "columns" or name in GAPS for name in names])


def fit_sizes(data: Data, names: list[str], sizes: Array, are_floors: Flags) -> tuple[Array, Array, Array]:
    """The weights, the errors that all have in common, and each one's own."""
    plain = ~cuts_records(names)
    # What all have in common is fitted once, so that its error drops out of their differences.
    typical = sizes[:, plain].mean(axis=1)
    own = [regress(data, column - typical, RIDGE, each) for column, each in zip(sizes.T, are_floors.T, strict=True)]
    for name, (usual, ridge) in GAPS.items():
        if name in names:
            index, other = names.index(name), names.index(usual)
            gaps = np.where(are_floors[:, index] & are_floors[:, other], np.nan, sizes[:, index] - sizes[:, other])
            own[index] = own[other] + regress(data, gaps, ridge)
    weights = regress(data, typical, COMMON_RIDGE) + np.array(own)
    errors = sizes - data.features @ weights.T
    errors = np.where(are_floors, np.maximum(0, errors), errors)
    common = errors[:, plain].mean(axis=1, keepdims=True)
    return weights, common, errors - common


def fit_work(data: Data) -> list[list[Array]]:
    on_block = data.encoding[:, data.names.index(YARDSTICK)]
    usual = np.nanmedian(on_block[data.importance >= 1])
    yardstick = (np.logaddexp(on_block, usual + np.log(LEAST_TIME)) + usual) / 2 - np.log(1000)
    both = zip(data.encoding.T, data.decoding.T, strict=True)
    return [[regress(data, work - yardstick, RIDGE / 8) for work in pair] for pair in both]


def fit(data: Data) -> Model:
    cuts = cuts_records(data.names)
    floors = data.sizes[:, ~cuts].min(axis=1, keepdims=True) + HOPELESS
    are_floors = cuts & (data.sizes > floors)
    codings = fit_sizes(data, data.names, np.where(are_floors, floors, data.sizes), are_floors)
    trials = fit_sizes(data, data.families, data.trials, np.zeros_like(data.trials, bool))
    errors = np.hstack([codings[2], trials[2], codings[1], trials[1]])
    doubts = np.array([mean_of(data, 1000 * (abs(column) + LEAST_DOUBT)) for column in errors.T])
    whole = np.isfinite(errors).all(axis=1)
    scaled = np.clip(1000 * errors / np.exp(data.features @ doubts.T), -WILDEST, WILDEST)[whole]
    return Model(
        [*data.names, *(f"trial of {name}" for name in data.families), "all codings", "all trials"],
        np.vstack([codings[0], trials[0], np.zeros((2, data.features.shape[1]))]),
        doubts,
        (scaled.T * data.importance[whole]) @ scaled / data.importance[whole].sum(),
        fit_work(data),
    )


def as_rust(model: Model) -> str:
    def row(weights: Array) -> str:
        return f"&[{', '.join(str(round(1000 * weight)) for weight in weights)}]"

    def table(purpose: str, name: str, kind: str, rows: list[str]) -> str:
        return "\n".join([f"/// {purpose}", f"pub(super) static {name}: [{kind}; {len(rows)}] = [", *rows, "];\n"])

    estimates = zip(model.names, model.sizes, model.doubts, strict=True)
    sizes = [
        f'    ("{name}", [\n        {row(size)},\n        {row(doubt)},\n    ]),' for name, size, doubt in estimates
    ]
    work = [f"    [\n        {row(encoding)},\n        {row(decoding)},\n    ]," for encoding, decoding in model.work]
    moments = [f"    {row(line)}," for line in model.moments]
    parts = [
        "//! `make fit` writes this. Weights are one for each feature, and give a logarithm.\n",
        "use super::look::Weights;\n",
        table("The size of each subject, and the doubt about it.", "SIZES", "(&str, [Weights; 2])", sizes),
        table("By candidate: encoding and decoding.", "WORK", "[Weights; 2]", work),
        table("The mean products of the errors, each over its doubt, in thousandths.", "MOMENTS", "&[i16]", moments),
    ]
    return "\n".join(parts)
