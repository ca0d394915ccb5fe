"""statsmodels' tables and summary, with labels that stay text in every format."""

from __future__ import annotations

import csv
import html
import io
import re
import textwrap
from collections.abc import Callable, Iterable, Sequence

from statsmodels.iolib.summary import Summary
from statsmodels.iolib.table import SimpleTable

WIDTH = 78
_LATEX = {char: "\\" + char for char in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "*": "{*}",
    "\N{MINUS SIGN}": "$-$",
    "\N{INFINITY}": r"$\infty$",
    "\N{RIGHTWARDS ARROW}": r"$\to$",
}
# pdfLaTeX has no Greek in text.
_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
    "upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
)
_LATEX |= {
    letter: f"$\\{name}$"
    for letter, name in zip("αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ", _GREEK.split())
}
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?")
# An estimate, perhaps with its error in brackets.
_ESTIMATE = re.compile(
    rf"({_NUMBER.pattern}|[-+]inf)( \(({_NUMBER.pattern}|inf|nan)\))?"
)
_INTERVAL = re.compile(rf"\[({_NUMBER.pattern}|-inf), ({_NUMBER.pattern}|inf)\]")


def _latex(text: str) -> str:
    return text.translate(str.maketrans(_LATEX))


def _typeset(text: str) -> str:
    """A cell in LaTeX, where a number's hyphen is a minus sign."""
    if _NUMBER.fullmatch(text.split(" (")[0]) or _INTERVAL.fullmatch(text):
        text = text.replace("-", "\N{MINUS SIGN}")
    return _latex(text)


def to_csv(rows: Iterable[Sequence[str]]) -> str:
    """CSV in which no cell is a spreadsheet formula."""

    def inert(cell: str) -> str:
        formula = cell.lstrip().startswith(
            ("=", "+", "-", "@")
        ) and not _ESTIMATE.fullmatch(cell)
        return "'" + cell if formula else cell

    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerows(map(inert, row) for row in rows)
    return out.getvalue()


def cell(value: object) -> str:
    """A value as one line of text, with four significant digits or more."""
    if isinstance(value, float):
        return f"{value:.1f}" if 1e3 <= abs(value) < 1e6 else f"{value:.4g}"
    return " ".join(str(value).split())


class SafeTable(SimpleTable):
    """A ``SimpleTable`` of text, escaped for each format. It starts with ``stubs`` labels."""

    def __init__(
        self,
        rows: Iterable[Sequence[object]],
        header: Sequence[object] | None,
        title: str,
        stubs: int = 1,
    ):
        self._rows = [[cell(value) for value in row] for row in rows]
        self._header = None if header is None else [cell(value) for value in header]
        self._stubs = stubs
        text = self._cells(str, " ")
        widths = [max(map(len, column)) for column in zip(*text)]
        spare = max(WIDTH + 1 - sum(widths) - len(widths), 0)
        self._aligns = "l" * stubs + "r" * (len(widths) - stubs)
        padding = [
            spare // len(widths) + (i < spare % len(widths)) for i in range(len(widths))
        ]
        layout = {
            "colwidths": [width + extra for width, extra in zip(widths, padding)],
            "data_aligns": self._aligns,
            "header_align": "r",
        }
        top = text.pop(0) if self._header else None
        super().__init__(text, top, title=cell(title), txt_fmt=layout)
        for stub in self[0][:stubs] if self._header else []:
            stub.datatype = 0

    def _all_rows(self) -> list[list[str]]:
        return [self._header, *self._rows] if self._header else self._rows

    def _cells(self, escape: Callable[[str], str], blank: str) -> list[list[str]]:
        """All the cells in one format, in which ``blank`` is as wide as a bracket."""
        return [list(map(escape, row)) for row in self._all_rows()]

    def as_html(self, **fmt_dict: object) -> str:
        """The table as HTML."""
        rows = self._cells(html.escape, '<span style="visibility:hidden">)</span>')
        sides = [{"l": "left", "r": "right"}[side] for side in self._aligns]
        lines = [f"<caption>{html.escape(self.title)}</caption>"]
        for number, row in enumerate(rows):
            tag = "th" if self._header and not number else "td"
            cells = (
                f'<{tag} style="text-align:{side}">{text}</{tag}>'
                for side, text in zip(sides, row)
            )
            lines.append(f"<tr>{''.join(cells)}</tr>")
        return "\n".join(['<table class="simpletable">', *lines, "</table>"])

    def as_latex_tabular(
        self, center: bool = True, note: str = "", **fmt_dict: object
    ) -> str:
        """The table as a booktabs ``tabular``, with any note in its last rows."""
        rows = self._cells(_typeset, r"\phantom{)}")
        lines = [" & ".join(row) + r" \\" for row in rows]
        if self._header:
            lines.insert(1, r"\midrule")
        # In a box of no width, a long title does not stretch the last column.
        boxed = rf"\makebox[0pt]{{{_latex(self.title)}}}"
        title = rf"\multicolumn{{{len(self._aligns)}}}{{c}}{{{boxed}}} \\"
        lines = [rf"\begin{{tabular}}{{{self._aligns}}}", title, r"\toprule", *lines]
        width = sum(max(map(len, column)) + 2 for column in zip(*self._all_rows()))
        lines.append(r"\bottomrule")
        lines += [
            rf"\multicolumn{{{len(self._aligns)}}}{{l}}{{\footnotesize {_latex(line)}}} \\"
            for line in textwrap.wrap(note, max(int(1.15 * width), 40))
        ]
        lines.append(r"\end{tabular}")
        return "\n".join(
            [r"\begin{center}", *lines, r"\end{center}"] if center else lines
        )

    def as_csv(self, **fmt_dict: object) -> str:
        """The table as CSV."""
        return to_csv([[self.title], *self._all_rows()])


class SafeSummary(Summary):
    """A ``Summary`` whose notes come after its first ``lead`` tables."""

    def __init__(self, tables: list[SafeTable], notes: Sequence[str], lead: int):
        super().__init__()
        self.tables = tables
        self._lead = lead
        self.add_extra_txt([cell(note) for note in notes])

    def _join(self, tables: list[str], notes: str, gap: str) -> str:
        return gap.join([*tables[: self._lead], notes, *tables[self._lead :]])

    def _notes(self) -> list[str]:
        return self.extra_txt.splitlines()

    def __repr__(self) -> str:
        return self.as_text()

    @property
    def summary(self) -> str:
        """The text, under the name that statsmodels' VAR summary gives it."""
        return self.as_text()

    def as_text(self) -> str:
        """The summary as plain text."""
        notes = "\n".join(textwrap.fill(note, WIDTH) for note in self._notes())
        return self._join([table.as_text() for table in self.tables], notes, "\n\n")

    def as_html(self) -> str:
        """The summary as HTML."""
        notes = "".join(f"<p>{html.escape(note)}</p>" for note in self._notes())
        return self._join([table.as_html() for table in self.tables], notes, "\n")

    def as_latex(self) -> str:
        """The summary as LaTeX, for the booktabs package. A single note is in the table."""
        if len(self._notes()) == 1 and self._lead == len(self.tables):
            *first, last = self.tables
            tables = [table.as_latex_tabular() for table in first]
            return "\n\n".join([*tables, last.as_latex_tabular(note=self.extra_txt)])
        notes = "\n\n".join(map(_latex, self._notes()))
        return self._join(
            [table.as_latex_tabular() for table in self.tables], notes, "\n\n"
        )

    def as_csv(self) -> str:
        """The summary as CSV."""
        notes = to_csv([note] for note in self._notes())
        return self._join([table.as_csv() for table in self.tables], notes, "\n")
