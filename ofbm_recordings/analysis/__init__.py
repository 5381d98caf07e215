"""Analyse one recording: a thin layer over the mathematics that guards it against real data."""
