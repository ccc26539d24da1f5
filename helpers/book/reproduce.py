"""Run the case studies at the papers' scale and record the scorecard."""

from pathlib import Path
from typing import Any

from helpers import checks
from helpers.book import execute
from helpers.book.headline import draw_headline
from helpers.book.scorecard import PAPERS, ROWS, record, recorded


def submitted_rows(notebook: Any) -> list[dict[str, str]]:
    """The scorecard rows of an executed notebook."""
    return [dict(row) for output in execute.outputs(notebook) for row in output.get("metadata", {}).get(ROWS, [])]


def reproduce(root: Path, chapter: str | None = None) -> Path:
    """Redo the scorecard, or one chapter's rows. The caller turns strict mode on."""
    if chapter:
        checks.one_of("CHAPTER", chapter, PAPERS.values())
    jobs: list[Any] = [
        (path, root / "_build" / "reproduce" / path.relative_to(root / "book"), settings["reproduce"])
        for path in execute.notebooks(root, chapter)
        if "reproduce" in (settings := execute.settings(path))
    ]
    execute.run_all(jobs)
    scorecard = root / "data" / "reproduction.csv"
    record([row for _, copy, _ in jobs for row in submitted_rows(execute.read(copy))], scorecard)
    if chapter in (None, PAPERS["xu2018"]):
        draw_headline(recorded(path=scorecard), root / "book" / "_static" / "headline.png")
    return scorecard
