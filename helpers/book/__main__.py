"""`python -m helpers.book`: what the make targets run, for systems without make."""

import argparse
import os
import subprocess
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

from helpers.book.execute import NotebookError
from helpers.book.handouts import handouts
from helpers.book.reproduce import reproduce
from helpers.book.site import build
from helpers.checks import InputError
from helpers.data.datasets import STRICT_VARIABLE
from helpers.data.registry import FOLDER_VARIABLE, originals_folder
from helpers.progress import STATIC_VARIABLE


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m helpers.book", description="Run from the project's root.")
    parser.add_argument("command", choices=["build", "reproduce", "handouts"])
    parser.add_argument("--chapter", help="the folder of one chapter, such as cycle-cost")
    parser.add_argument("--students", type=int, default=0, help="how many assignments the handouts hold")
    arguments = parser.parse_args()
    commands: dict[str, Callable[..., Path]] = {"build": build, "reproduce": reproduce}
    commands["handouts"] = partial(handouts, students=arguments.students)
    os.environ[STATIC_VARIABLE] = "1"
    os.environ[FOLDER_VARIABLE] = str(originals_folder())  # notebooks run in other folders
    if arguments.command == "reproduce":
        os.environ[STRICT_VARIABLE] = "1"
    try:
        print(f"Wrote {commands[arguments.command](Path.cwd(), arguments.chapter).relative_to(Path.cwd())}")
    except (InputError, NotebookError) as error:
        sys.exit(str(error))
    except subprocess.CalledProcessError:
        sys.exit("Sphinx failed or warned; see above.")


if __name__ == "__main__":
    main()
