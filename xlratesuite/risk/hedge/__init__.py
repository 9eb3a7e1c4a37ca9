"""The cheapest swaps that bring a loss under a limit."""
