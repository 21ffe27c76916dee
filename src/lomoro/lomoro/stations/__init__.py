"""The ground equipment: berths, slots, spare batteries and chargers."""
