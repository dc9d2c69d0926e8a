"""Goodness of fit as a check in a pipeline: of survival models, in cross-validation, in tests and by group."""

from reliagof.validation.calibration import CalibrationGOF
from reliagof.validation.checks import GOFCheck, RejectedModelError, assert_fits
from reliagof.validation.groups import by_group
from reliagof.validation.scorer import make_gof_scorer

__all__ = ["CalibrationGOF", "GOFCheck", "RejectedModelError", "assert_fits", "by_group", "make_gof_scorer"]
