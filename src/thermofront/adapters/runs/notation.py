"""How a table writes its rows, so that further rows can be written alike."""

import csv
import io
from dataclasses import dataclass

from thermofront.columns import Columns, Value
from thermofront.inert_text import guarded
from thermofront.reading.tables.cells import Notation


@dataclass(frozen=True)
class RowNotation:
    delimiter: str = ","
    decimal_mark: str = "."

    def text(self, columns: Columns) -> str:
        """Write a header and the rows."""
        file = io.StringIO()
        writer = csv.writer(file, delimiter=self.delimiter, lineterminator="\n")
        writer.writerow(map(guarded, columns))
        writer.writerows(
            zip(*(map(self._cell, values.tolist()) for values in columns.values()), strict=True)
        )
        return file.getvalue()

    def _cell(self, value: Value) -> str:
        if isinstance(value, bool):
            return str(value).lower()
        if isinstance(value, float):
            return f"{value:.15g}".replace(".", self.decimal_mark)
        return guarded(str(value))


def notation_of(read: Notation) -> RowNotation:
    if read.delimiter is None:
        return RowNotation()
    shown = {".", ","} & read.marks
    customary = "," if read.delimiter == ";" else "."
    return RowNotation(read.delimiter, shown.pop() if len(shown) == 1 else customary)
