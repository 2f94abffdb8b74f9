"""Classical solutions to set beside the solver. Internal."""
