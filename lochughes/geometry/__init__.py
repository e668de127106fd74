"""Plans in, a meshed `Floor` out."""
