"""The compiled loops of the particle tracker."""
