"""Read users' files into the library's layouts."""

from reliagof.io.reader import read

__all__ = ["read"]
