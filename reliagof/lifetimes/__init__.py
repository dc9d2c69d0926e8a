"""Continuous lifetimes. A model is a law, a design and a scheme of observation, and none of them knows the others."""
