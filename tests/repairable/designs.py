"""Logs as people keep them, cut from simulated histories. Each design is a function of a generator."""

import numpy as np
import pandas as pd

from reliagof.repairable import simulate_ara1_llp, simulate_nhpp, simulate_virtual_age

WAYS = {"up": np.ceil, "nearest": np.round, "down": np.floor}


def poisson(params, **plan):
    return lambda rng: simulate_nhpp(params, random_state=rng, **plan)


def ara1(params, **plan):
    return lambda rng: simulate_ara1_llp(params, random_state=rng, **plan)


def virtual_age(params, **plan):
    return lambda rng: simulate_virtual_age(params, random_state=rng, **plan)


def power_law(shape, failures, by):
    """The parameters that give so many failures by an age."""
    return {"scale": by / failures ** (1 / shape), "shape": shape}


def rounded(design, way, step=1):
    """Every time in the table is rounded, ends and maintenance included."""

    def draw(rng):
        table = design(rng)
        return table.assign(
            **{name: WAYS[way](table[name] / step) * step for name in ("time", "entry") if name in table}
        )

    return draw


def rounded_anyhow(design):
    """Each log is rounded in a direction of its own."""
    return lambda rng: rounded(design, rng.choice(list(WAYS)))(rng)


def by_calendar(design):
    """Ages in months become days from a first of January to the first of the month."""
    firsts = (pd.date_range("2020-01-01", periods=100, freq="MS") - pd.Timestamp("2020-01-01")).days.to_numpy()
    return lambda rng: (table := design(rng)).assign(time=firsts[table["time"].astype(int)])


def with_downtime(n_systems, end, between, down):
    """Start-stop rows of systems with a constant rate, which stand still for a while after each failure."""

    def draw(rng):
        rows = []
        for system in range(n_systems):
            start = 0.0
            while start < end:
                stop = start + rng.exponential(between)
                rows.append((system, start, min(stop, end), "CM" if stop < end else "END"))
                start = stop + rng.exponential(down)
        return pd.DataFrame(rows, columns=["system", "entry", "time", "type"])

    return draw


def without_ends(design):
    return lambda rng: (table := design(rng))[table["type"] != "END"]


def watched(design, spells):
    """Only what happened in the rows (system, entry, stop) of `spells`, as a log with a column entry."""
    spells = pd.DataFrame(spells, columns=["system", "entry", "stop"])
    ends = spells.rename(columns={"stop": "time"}).assign(type="END")

    def draw(rng):
        table = design(rng)
        rows = table[table["type"] == "CM"].assign(system=table.get("system", 1)).merge(spells)
        rows = rows[(rows["time"] > rows["entry"]) & (rows["time"] <= rows["stop"])]
        return pd.concat([rows.drop(columns="stop"), ends], ignore_index=True)

    return draw


def counted(design, edges, n_systems=1):
    """Each system's failures between neighbouring `edges`."""

    def draw(rng):
        table = design(rng).query("type == 'CM'")
        systems = table["system"] if n_systems > 1 else np.ones(len(table))
        counts = np.histogram2d(systems, table["time"], [np.arange(n_systems + 1) + 0.5, edges])[0]
        limits = {"lower": np.tile(edges[:-1], n_systems), "upper": np.tile(edges[1:], n_systems)}
        return pd.DataFrame(
            {"system": np.repeat(np.arange(n_systems), len(edges) - 1), **limits, "quantity": counts.ravel()}
        )

    return draw
