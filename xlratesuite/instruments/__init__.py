"""What a trade or a debt line is: its terms, its cash flows and its closed-form price."""
