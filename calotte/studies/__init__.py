"""Design studies: one model, solved for many values."""
