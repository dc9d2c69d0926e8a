"""Integrals over t > 0 of a sample's Laplace transform or characteristic function, in time linear in its size.

The closed forms are sums over pairs or quadruples, and cancel. These rules add positive terms only, and are
accurate to about 1e-11. Their nodes follow the largest value in the batch, which sets how fast the transforms vary.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from reliagof.core.arrays import FloatArray, row_dot

ComplexArray = NDArray[np.complex128]
Gap = Callable[[FloatArray, FloatArray, FloatArray], FloatArray]
"""From t and the real and imaginary parts of the characteristic function there, what is to be squared."""

# The weight is exp(-40) where a rule ends.
_REACH = 40
_TILE_VALUES = 2**17
_OFFSETS, _WEIGHTS = (half[16:] for half in np.polynomial.legendre.leggauss(32))


def laplace_integral(y: FloatArray, a: float, gap: Callable[[float, FloatArray], FloatArray]) -> FloatArray:
    """The integral of ``gap(t, exp(-t y))**2 exp(-a t)`` for each sorted row, by a double-exponential rule."""
    start = 1 / (a + 2 * max(y[:, -1].max(), 1.0))
    u = np.arange(-14, math.ceil(4 * math.log(45 / (a * start))) + 1) / 4
    nodes = start * np.exp(u - np.exp(-u))
    weights = nodes * (1 + np.exp(-u)) / 4 * np.exp(-a * nodes)
    total, decays = np.zeros(len(y)), np.empty_like(y)
    for t, weight in zip(nodes, weights, strict=True):
        np.exp(np.multiply(y, -t, out=decays), out=decays)
        total += weight * gap(t, decays) ** 2
    return total


def gaussian_node_count(largest: float, a: float) -> int:
    """The nodes that `gaussian_integral` takes."""
    return math.ceil(math.sqrt(_REACH / a) / _trapezoid_step(largest, a))


def gaussian_integral(y: FloatArray, a: float, gap: Gap) -> FloatArray:
    """The integral of ``gap**2 exp(-a t**2)`` for each sorted row, by the trapezoid rule. The gap is 0 at 0."""
    largest = y[:, -1].max()
    step, count = _trapezoid_step(largest, a), gaussian_node_count(largest, a)
    turn = _unit_circle(step * y)
    power, sums = np.ones_like(turn), np.empty((count, len(y)), dtype=complex)
    for node_sums in sums:
        power *= turn
        power.sum(axis=1, out=node_sums)
    t, transform = step * np.arange(1.0, count + 1), sums.T / y.shape[1]
    return row_dot(gap(t, transform.real, transform.imag) ** 2, step * np.exp(-a * t * t))


def exponential_node_count(largest: float, a: float) -> int:
    """The nodes that `exponential_integral` takes."""
    return 32 * math.ceil(_REACH / a * (2 * largest + a) / 60)


def exponential_integral(y: FloatArray, a: float, gap: Gap) -> FloatArray:
    """The integral of ``gap**2 exp(-a t)`` for each sorted row, by Gauss-Legendre panels short enough to follow it."""
    n, n_panels = y.shape[1], exponential_node_count(y[:, -1].max(), a) // 32
    width = _REACH / a / n_panels
    t = width * (np.arange(n_panels)[:, None] + (1 + np.append(_OFFSETS, -_OFFSETS)) / 2)
    weights = (width / 2 * np.tile(_WEIGHTS, 2) * np.exp(-a * t)).ravel()
    # Tiles keep the work in the processor's cache, whatever the sample's size and the number of panels.
    columns = max(32, _TILE_VALUES // (2 * n_panels + 32))
    rows = max(1, columns // max(n, 32))
    total = np.empty(len(y))
    for top in range(0, len(y), rows):
        tiles = (y[top : top + rows, left : left + columns] for left in range(0, n, columns))
        cosines, sines = sum(_panel_sums(tile, width, n_panels) for tile in tiles) / np.full((2, 1, 1, 1), n)
        total[top : top + rows] = row_dot(gap(t, cosines, sines).reshape(-1, t.size) ** 2, weights)
    return total


def _panel_sums(y: FloatArray, width: float, n_panels: int) -> FloatArray:
    """The row sums of cos(t y) and of sin(t y), shape (2, rows, panels, 32).

    A node is a panel's middle plus or minus one of 16 offsets, so by the addition formulas all the sums come from
    one matrix product. The middles are evenly spaced, so their sines and cosines are powers of one rotation.
    """
    y = np.ascontiguousarray(y)
    angles = (width / 2 * _OFFSETS)[:, None] * y[:, None, :]
    offsets = np.concatenate([np.cos(angles), np.sin(angles)], axis=1)
    half_turn = _unit_circle(width / 2 * y)
    middles = np.repeat((half_turn * half_turn)[:, None, :], n_panels, axis=1)
    middles[:, 0] = half_turn
    np.cumprod(middles, axis=1, out=middles)
    # Not @, whose bits would depend on the number of BLAS threads, and so on n_jobs.
    products = np.einsum("rpn,rkn->rpk", np.concatenate([middles.real, middles.imag], axis=1), offsets)
    (cc, cs), (sc, ss) = (np.split(half, 2, axis=2) for half in np.split(products, 2, axis=1))
    return np.block([[[[cc - ss, cc + ss]]], [[[sc + cs, sc - cs]]]])


def _trapezoid_step(largest: float, a: float) -> float:
    return math.pi / (largest + math.sqrt(_REACH * a))


def _unit_circle(angles: FloatArray) -> ComplexArray:
    return np.cos(angles) + 1j * np.sin(angles)
