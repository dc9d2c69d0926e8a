"""What only the Weibull law has: the tests of its literature, and a fast fit to order statistics."""
