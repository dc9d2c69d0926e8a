"""The geometric law: the same chance of failure at every demand."""
