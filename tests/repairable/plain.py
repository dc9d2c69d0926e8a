"""The models written out event by event, with no regard for speed."""

from itertools import product

import numpy as np
import pandas as pd

EFFECTS = ("abao", "agan", "ara1", "arainf")
MODELS = list(product(("plp", "llp"), EFFECTS, EFFECTS))
NAMES = ["laplace", "greenwood", "cm", "ad", "ks"]
LABELS = [*NAMES, *(f"{name}(transform=segment)" for name in NAMES)]
THESIS_PLAN = {"pm_times": [1.833, 2.404, 2.985], "end": 3.538}


def log(*rows):
    """A table from rows (time, type) or (system, time, type)."""
    return pd.DataFrame(list(rows), columns=["system", "time", "type"][-len(rows[0]) :])


def true_params(intensity, cm, pm):
    params = {"scale": 1.0, "shape": 2.5} if intensity == "plp" else {"a": -0.5, "b": 1.0}
    return params | {name: rho for name, e, rho in (("rho_cm", cm, 0.4), ("rho_pm", pm, 0.7)) if e.startswith("ara")}


def rate(params, age):
    if "shape" in params:
        return params["shape"] / params["scale"] * (age / params["scale"]) ** (params["shape"] - 1)
    return params["rate"] if "rate" in params else np.exp(params["a"] + params["b"] * age)


def integral(params, age):
    if "shape" in params:
        return (age / params["scale"]) ** params["shape"]
    return params["rate"] * age if "rate" in params else np.exp(params["a"]) * np.expm1(params["b"] * age) / params["b"]


def systems(table):
    """Each system's events as (time, type), in order."""
    groups = [rows for _, rows in table.groupby("system")] if "system" in table else [table]
    order = {"CM": 0, "PM": 1, "END": 2}
    return [sorted(zip(g["time"], g["type"], strict=True), key=lambda e: (e[0], order[e[1]])) for g in groups]


def walk(events, params, cm="abao", pm="abao"):
    """For each event of one system: its type, and the virtual ages at the event before it and just before it."""
    age = anchor = previous = 0.0
    for time, kind in events:
        start, age, previous = age, age + time - previous, time
        yield kind, start, age
        effect = {"CM": cm, "PM": pm, "END": "abao"}[kind]
        if effect != "abao":
            rho = 1.0 if effect == "agan" else params.get(f"rho_{kind.lower()}", params.get("rho"))
            age = anchor = age - rho * (age - anchor if effect == "ara1" else age)


def expected_failures(events, params, cm="abao", pm="abao"):
    """The cumulative intensity at each event."""
    return np.cumsum([integral(params, b) - integral(params, a) for _, a, b in walk(events, params, cm, pm)])


def log_likelihood(fleet, params, cm="abao", pm="abao"):
    return sum(
        (np.log(rate(params, age)) if kind == "CM" else 0.0) - integral(params, age) + integral(params, start)
        for events in fleet
        for kind, start, age in walk(events, params, cm, pm)
    )


def standard_errors(function, params):
    """From the Hessian of a log-likelihood, by central differences."""
    names, point = list(params.keys()), np.array([value for _, value in params.items()])
    steps = np.diag(2e-4 * np.abs(point))

    def at(shift):
        return function(dict(zip(names, point + shift, strict=True)))

    differences = np.array([[at(h + k) - at(h - k) - at(k - h) + at(-h - k) for h in steps] for k in steps])
    return 2 * np.diag(steps) * np.sqrt(np.diag(np.linalg.inv(-differences)))


def with_failures(simulate, fewest):
    """``draw(rng)``, which simulates until the histories have at least so many failures."""

    def draw(rng):
        while np.count_nonzero((table := simulate(random_state=rng))["type"].to_numpy() == "CM") < fewest:
            pass
        return table

    return draw
