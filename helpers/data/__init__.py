"""The file reader, the published data sets and their synthetic stand-ins. Nothing here knows a model."""
