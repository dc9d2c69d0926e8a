"""Tests of the Weibull and exponential laws on censored, grouped and rounded lifetimes. Private."""
