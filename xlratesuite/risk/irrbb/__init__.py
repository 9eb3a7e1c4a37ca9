"""The supervisory tests of interest-rate risk in the banking book."""
