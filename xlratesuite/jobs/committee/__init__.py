"""The monthly ALM committee: its pack, and the close that next month's attribution starts from."""
