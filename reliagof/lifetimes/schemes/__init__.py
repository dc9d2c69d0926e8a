"""How lifetimes were observed, and how a replicate is observed alike. A scheme knows no particular law."""
