"""Draw the manual's figures again: python docs/make_figures.py FOLDER.

A page's image is the ``figure`` of the snippet before it. The worked examples save their own,
from the data files in FOLDER.
"""

import contextlib
import doctest
import io
import os
import re
import runpy
import sys
from pathlib import Path

import matplotlib.pyplot as plt

DOCS = Path(__file__).resolve().parent
WORKED = {
    "monetary": ["gertler_karadi2015.csv"],
    "referee": ["gertler_karadi2015.csv"],
    "oil": ["fred_md.csv"],
    "multipliers": ["ramey_zubairy2018.csv"],
    "open_economy": ["australia_read2023.csv"],
    "nowcast": ["fred_md.csv", "fred_qd.csv"],
    "pandemic": ["fred_qd.csv"],
    "briefing": ["fred_qd.csv"],
    "crises": ["cerra_saxena2008.csv"],
}


def draw_page(page):
    """Run a page's snippets, and save each figure that it shows."""
    names = {}
    for part in doctest.DocTestParser().parse(page.read_text("utf-8")):
        if isinstance(part, doctest.Example):
            exec(part.source, names)
        elif "figure" in names:
            for name in re.findall(r"image:: \S*figures/(\S+)", part):
                names["figure"].savefig(DOCS / "figures" / name, dpi=90)


def main():
    """Draw them all."""
    folder = Path(sys.argv[1]).resolve()
    os.chdir(DOCS / "figures")
    with contextlib.redirect_stdout(io.StringIO()):
        for page in [DOCS.parent / "README.rst", *DOCS.glob("*.rst")]:
            draw_page(page)
            plt.close("all")
        for name, files in WORKED.items():
            plt.close("all")
            sys.argv[1:] = [str(folder / file) for file in files]
            runpy.run_path(str(DOCS.parent / "examples" / "worked" / f"{name}.py"))
    for saved in Path().glob("*.zip"):
        saved.unlink()


if __name__ == "__main__":
    main()
