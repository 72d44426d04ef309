"""`make gallery`: small copies of the figures that docs/gallery.md shows."""

import re
from pathlib import Path

from PIL import Image

DOCS = Path(__file__).parent
WIDTH = 800

for name in re.findall(r"\(gallery/(\S+\.png)\)", (DOCS / "gallery.md").read_text("utf-8")):
    with Image.open(DOCS.parent / "figures" / name) as figure:
        small = figure.convert("RGB")
    small.thumbnail((WIDTH, 4 * WIDTH), Image.Resampling.LANCZOS)
    (DOCS / "gallery" / name).parent.mkdir(parents=True, exist_ok=True)
    small.save(DOCS / "gallery" / name, optimize=True)
