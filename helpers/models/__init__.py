"""One file for each Pyomo formulation. The storage rules that they share are in `storage`."""
