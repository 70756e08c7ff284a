"""The comparison of a batch's algorithms."""

import io
from functools import cached_property
from html import escape
from typing import TYPE_CHECKING

from . import _native

if TYPE_CHECKING:
    import pandas


class Comparison:
    """The table of `mpscl-client compare`. It prints as text, and a notebook shows it with a plot."""

    def __init__(self, dataset: _native.Dataset, by: list[str], against: str | None) -> None:
        self._dataset, self._against = dataset, against
        self._table = dataset.table(by, against)

    def to_pandas(self) -> "pandas.DataFrame":
        """The figures, unrounded."""
        import pandas

        return pandas.read_csv(io.StringIO(self._table["csv"]))

    def to_markdown(self) -> str:
        """A pipe table, with its notes."""
        return str(self._table["markdown"])

    def to_latex(self) -> str:
        """A `tabular` that needs the `booktabs` package."""
        return str(self._table["latex"])

    @cached_property
    def plots(self) -> dict[str, str]:
        """The plots of the report as SVG, by name."""
        return dict(self._dataset.plots(self._against))

    def _repr_html_(self) -> str:
        def row(tag: str, cells: list[str]) -> str:
            return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"

        head, body = row("th", self._table["header"]), "".join(row("td", cells) for cells in self._table["rows"])
        notes = "".join(f"<p>{escape(note)}</p>" for note in self._table["notes"])
        return f"<table><thead>{head}</thead><tbody>{body}</tbody></table>{notes}{next(iter(self.plots.values()), '')}"

    def __repr__(self) -> str:
        return str(self._table["text"]).rstrip()
