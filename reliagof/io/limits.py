"""How large a file may be."""

MAX_BYTES = 100_000_000
MAX_ROWS = 2_000_000
MAX_COLUMNS = 20_000
MAX_CELLS = 20_000_000


def check_size(amount: int, limit: int, what: str) -> None:
    """Refuse an `amount` of `what` that is past its `limit`."""
    if amount > limit:
        raise ValueError(
            f"The file has more than {limit:,} {what}, the limit. "
            "Keep only the columns you need, or give equal rows once with a quantity."
        )
