"""Directions in, next state out: fluxes, doors and particles."""
