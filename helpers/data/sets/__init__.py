"""One file for each publisher. Each lists its converters and stand-ins in `DATASETS`."""
