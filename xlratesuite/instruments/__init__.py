"""What a trade is: its terms, with no pricing."""
