"""Steps for a head end, a concentrator and a meter together."""
