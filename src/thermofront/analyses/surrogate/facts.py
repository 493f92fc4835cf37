"""What summary.json keeps of a table of runs. A new field needs a default."""

from thermofront.results.summary import Facts


class TableFacts(Facts):
    summary_key = "table"

    rows: int
    # The labels of the rows with no output at all.
    failed: list[str]
    # Rows whose inputs are those of an earlier one.
    repeated: int
    constant: list[str]
    # Varied continuously, though every row has a whole number.
    whole: list[str]
    feasible: int
    left_over: str = ""
    warnings: list[str] = []
    # The few values that the runs have of an input which the study also takes between them.
    levels: dict[str, list[float]] = {}
