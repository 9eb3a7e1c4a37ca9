"""A trade and a market to cash flows and a value; the closed forms."""
