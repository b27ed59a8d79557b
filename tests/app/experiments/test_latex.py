from batchshop.experiments.latex import escaped, tabular
from batchshop.experiments.tables import Column, Partial, Table

NAME = Column("Name", kind="name")


def body(columns, rows, contest="column"):
    lines = tabular(Table("t", "T", [NAME, *columns], rows, contest=contest)).splitlines()
    return [line.removesuffix(r" \\").split(" & ") for line in lines[5:-2]]


def test_a_column_has_even_decimals_and_bold_for_all_that_look_best():
    rows = [["a", 12.0, 3, 0.5], ["b", 11.2549, 4, 1e-9], ["c", 11.25, None, 1.0]]
    assert body([Column("Gap", min), Column("Wins", max), Column("p", kind="p")], rows) == [
        ["a", "12.00", "3", "0.5000"],
        ["b", r"\textbf{11.25}", r"\textbf{4}", "$<$0.0001"],
        ["c", r"\textbf{11.25}", "--", "1.0000"],
    ]


def test_a_bound_is_rounded_down_and_a_partial_mean_is_never_best():
    columns = [Column("Bound", kind="bound"), Column("A", min), Column("B", min)]
    assert body(columns, [["p", 10.119, Partial(10.2), 10.456]], "row") == [
        ["p", "10.11", r"10.20\rlap{$^\dagger$}", r"\textbf{10.46}"]
    ]


def test_each_group_has_its_own_best():
    assert body([Column("RPD", min)], [["p", -1], ["p", 2], ["q", 3]], "group") == [
        ["p", r"\textbf{$-$1}"],
        ["", "2"],
        [r"\addlinespace"],
        ["q", r"\textbf{3}"],
    ]


def test_a_long_table_may_break_across_pages():
    text = tabular(Table("t", "T", [NAME], [["p"]] * 41))
    assert text.count("{longtable}") == 2


def test_names_cannot_act_as_latex():
    assert escaped(r"[a_b] 5% & \x{$}--") == r"{[}a\_b] 5\% \& \textbackslash{}x\{\$\}-{}-{}"
