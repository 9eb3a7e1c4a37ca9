"""From positions and scenarios to risk figures."""
