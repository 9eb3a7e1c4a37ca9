"""The gap method: a balance sheet as amounts outstanding by tenor, and their value at risk."""
