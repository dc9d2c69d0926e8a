"""Runs pages, and collects the pictures that they make and show: ``python docs/scripts/pictures.py PAGE...``."""

import sys
import tempfile
from pathlib import Path

import pages
from PIL import Image  # Matplotlib brings it.

MAX_WIDTH = 1400


def collect(page):
    text = page.read_text(encoding="utf-8")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        pages.run(text, folder)
        for picture in pages.pictures(text):
            if not (folder / picture).exists():
                print(f"{page} does not make {picture}")
                continue
            image = Image.open(folder / picture).convert("RGB")
            image.thumbnail((MAX_WIDTH, image.height), Image.Resampling.LANCZOS)
            # A palette takes a third of the bytes.
            image = image.quantize(128, Image.Quantize.MAXCOVERAGE)
            image.save(pages.ROOT / "docs" / "pictures" / picture, optimize=True)
            print(f"docs/pictures/{picture}")


if __name__ == "__main__":
    for argument in sys.argv[1:]:
        collect(Path(argument))
