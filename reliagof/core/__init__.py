"""What every family shares: statistics, the engine, combinations, results. Private."""
