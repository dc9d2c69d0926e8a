"""What only the exponential law has: the tests of its literature, and their closed laws."""
