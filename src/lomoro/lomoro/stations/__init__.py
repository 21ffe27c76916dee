"""Slots and charging."""
