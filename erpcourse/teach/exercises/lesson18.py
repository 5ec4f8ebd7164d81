"""Exercises and predictions of lesson 18."""

from ..checking import Exercise
from ..predicting import Prediction

EXERCISES: dict[str, Exercise] = {}
PREDICTIONS: dict[str, Prediction] = {}
