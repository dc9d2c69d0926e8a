"""What the exponential and Weibull families share. Private."""
