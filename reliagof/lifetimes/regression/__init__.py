"""Accelerated life tests and other regressions: ln T is a sum of terms, plus an error with one standard law."""
