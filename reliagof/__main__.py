"""``python -m reliagof``."""

from reliagof.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
