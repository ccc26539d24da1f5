"""How cells age: arrays in, arrays out, no solver."""
