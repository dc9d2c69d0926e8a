"""The kinds of counts, which pick a catalogue's definitions. Each completes "... data"."""

COMPLETE = "count"
CENSORED = "censored count"
ESTIMATED_P = "estimated-p count"
KNOWN_P = "known-p count"
ESTIMATED_R = "estimated-r count"
EXPOSED_KNOWN_R = "known-r exposure count"
