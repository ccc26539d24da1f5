"""What runs a model many times: rolling days, years of fade, decomposition and sweeps."""
