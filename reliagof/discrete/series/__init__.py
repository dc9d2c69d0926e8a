"""Power series laws, tested given their total: Poisson, binomial, negative binomial and any other."""
