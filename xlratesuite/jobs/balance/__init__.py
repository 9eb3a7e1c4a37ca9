"""The buttons that value the balance sheet position by position."""
