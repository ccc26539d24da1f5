import pytest

from helpers.book.scorecard import COLUMNS, PAPERS, VERDICTS, Scorecard, record, recorded


def card(paper, *values):
    card = Scorecard(paper)
    for value in values:
        card.match(f"item {value}", "k$", 100, value, within=2, dataset="paper")
    return card


def test_verdicts_are_computed():
    rows = card("xu2018", 98, 102, 102.1, float("nan")).rows
    assert [row["verdict"] for row in rows] == ["reproduced", "reproduced", "differs", "differs"]


def test_recording_one_paper_keeps_the_others(tmp_path):
    path = tmp_path / "scorecard.csv"
    record(card("he2016", 1).rows + card("xu2018", 2, 3).rows, path)
    record(card("xu2018", 4).rows, path)
    assert recorded(path=path)[["paper", "reproduced"]].to_numpy().tolist() == [["xu2018", "4"], ["he2016", "1"]]
    with pytest.raises(ValueError, match="Rename"):
        record(card("xu2018", 5, 5).rows, path)


def test_the_recorded_scorecard_is_whole():
    table = recorded()
    assert list(table) == COLUMNS
    assert set(table["paper"]) == set(PAPERS)
    assert set(table["verdict"]) <= set(VERDICTS)
    assert (table["note"] != "").all()
    assert not table["reproduced"].str.contains(r"\bnan\b").any()
