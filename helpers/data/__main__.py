"""`python -m helpers.data`: download and verify the original files."""

import sys

from helpers.data.registry import download, originals_folder, sources

if __name__ == "__main__":
    wanted, folder = list(sources().values()), originals_folder()
    failures = download(wanted, folder)
    for file, reason in failures.items():
        print(f"Could not get {file}: {reason}", file=sys.stderr)
    print(f"{len(wanted) - len(failures)} of {len(wanted)} files are verified in {folder}.")
    if failures:
        sys.exit("Run this again to retry the others. Until then their data sets use synthetic stand-ins.")
