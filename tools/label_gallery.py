"""Rebuild the pictures of the manual's galleries from the code beside them.

python tools/label_gallery.py [label.md] [charts.md]
"""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image

ROOT = Path(__file__).resolve().parent.parent
PAGES = ("label.md", "charts.md")
COLOURS = 48  # of a palette, which makes a file a third of its size


def gallery_code(name: str) -> str:
    page = (ROOT / "docs" / name).read_text(encoding="utf-8")
    gallery = page.split("\n## Gallery\n")[1].split("\n## ")[0]
    return "\n".join(re.findall(r"^```python\n(.*?)^```", gallery, re.S | re.M))


def rebuild(page: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        for name in ("assets", "benchmarks"):
            Path(folder, name).symlink_to(ROOT / name)
        subprocess.run([sys.executable, "-c", gallery_code(page)], cwd=folder, check=True)
        for path in Path(folder).glob("*.png"):
            picture = Image.open(path).convert("RGB").quantize(COLOURS, Image.Quantize.MAXCOVERAGE, kmeans=3)
            picture.save(ROOT / "assets" / f"label-{path.name}", optimize=True)


if __name__ == "__main__":
    for page in sys.argv[1:] or PAGES:
        rebuild(page)
