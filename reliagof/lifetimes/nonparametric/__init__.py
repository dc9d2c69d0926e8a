"""Estimates that assume no law, and how far they may stray from a true one. Plots draw them."""
