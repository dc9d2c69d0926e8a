"""One file a law. A law knows nothing of designs, nor of how units were watched."""
