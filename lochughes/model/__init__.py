"""The formulas of the model, point by point."""
