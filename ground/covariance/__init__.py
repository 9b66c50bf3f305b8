"""Linear covariance analysis: what a mission's errors will cost, and how well its filter knows where it is."""

from ground.covariance.analysis import predict_dispersions
from ground.covariance.comparison import Comparison, compare
from ground.covariance.result import Dispersion, EventPrediction, Prediction, Spread
from ground.covariance.stated import stated_uncertainty

__all__ = [
    "Comparison",
    "Dispersion",
    "EventPrediction",
    "Prediction",
    "Spread",
    "compare",
    "predict_dispersions",
    "stated_uncertainty",
]
