"""Two-parameter laws with no sufficient total, tested by refitting them to simulated samples."""
