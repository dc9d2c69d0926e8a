"""``--compare``: the ranking of rival models, as text and for JSON."""

import math
from typing import Any


def as_text(table: Any) -> str:
    from reliagof.core.result import word_remarks
    from reliagof.core.summary import Table, TextSummary

    rows, causes = [], []
    for row in table.itertuples():
        figures = [f"{x:.1f}" if math.isfinite(x) else "-" for x in (row.log_likelihood, row.delta_aicc, row.delta_bic)]
        rows.append([row.model + " *" * bool(row.cause), str(row.n_params), *figures])
        causes += [f"* {row.model} ({row.status}): {row.cause}"] if row.cause else []
    header = ["Model", "Params", "Log-lik.", "AICc gap", "BIC gap"]
    advice = "A gap under 2 means little, and one over 10 is decisive. The best may still fit badly."
    warnings = word_remarks(table.attrs["warnings"], ())
    return TextSummary("Other models, best first", [Table(rows, header)], [advice, *causes], lead=warnings).as_text()


def as_json(comparisons: dict[str, Any]) -> dict[str, Any]:
    """The keys that the rankings add to ``--json``: of one under the name "", or of one under each group's name."""
    from reliagof.core.result import json_ready

    records = {name: table.to_dict("records") for name, table in comparisons.items()}
    warnings = {name: table.attrs["warnings"] for name, table in comparisons.items()}
    keys = {"comparison": records.get("", records), "comparison_warnings": warnings.get("", warnings)}
    return json_ready(keys) if comparisons else {}
