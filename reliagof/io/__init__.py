"""Reads users' files into the library's layouts. The command line imports `options` alone, to start quickly."""
