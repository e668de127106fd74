"""Density in, directions out: vision, observers, conviction and consensus."""
