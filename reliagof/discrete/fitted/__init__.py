"""Tests by refitting, for what has no sufficient total: censored counts, and laws with a fitted shape."""
