from intes.analysis.tables.latex import _side_by_side


def test_a_table_is_split_by_its_width_and_loses_no_column():
    header = ["problem", *"abcd"]
    assert len(_side_by_side(header, [["p", *[r"\textbf{1.5 $\pm$ 0.2}"] * 4]])) == 1
    parts = _side_by_side(header, [["p", *["1" * 30] * 4]])
    assert [part.splitlines()[2] for part in parts] == [
        r"problem & a & b \\",
        r"problem & c & d \\",
    ]
