"""Linear covariance analysis: what a mission's errors will cost, and how well its filter knows where it is."""

from ground.covariance.analysis import predict_dispersions
from ground.covariance.result import Dispersion, EventPrediction, Prediction, Spread

__all__ = ["Dispersion", "EventPrediction", "Prediction", "Spread", "predict_dispersions"]
