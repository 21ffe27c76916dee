"""What a UAV can fly: its dynamics, its margins, and the time that flights take."""
