"""Crowd evacuation in which people decide from what they can see."""
