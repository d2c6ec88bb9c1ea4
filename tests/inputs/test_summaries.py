import pytest


@pytest.mark.parametrize("label", ["Total bonds", "Total (2 bonds)", "Sum", "Average", "All", "NSW total"])
def test_a_summary_is_left_out_with_a_warning(read, label):
    content = f"issuer,v\nA,1\nB,2\n{label},3\n"
    assert read("[issuer: text] : $", content) == {"A": 1, "B": 2}
    assert len(read(" : table(issuer: text, v: $)", content)) == 2
    assert label in read.warnings[0] and "left out" in read.warnings[0]


def test_a_name_like_a_summary_is_kept_with_a_warning(read):
    assert read("[issuer: text] : $", "issuer,v\nA,1\nB,2\nTotal Energies,7\nAllgas,1\n")["Total Energies"] == 7
    assert len(read.warnings) == 1 and "kept as data" in read.warnings[0]


def test_subtotals_in_an_inner_column(read):
    content = "year,zone,v\n2015,N,1\n2015,S,2\n2015,Total,3\n2016,N,4\n2016,S,5\n2016,Total,9\n"
    assert sum(read("[year, zone: text] : $", content).values()) == 12


def test_a_label_of_the_rulebook_is_data(read):
    assert read('[Zone] : $ set Zone = {"North", "All"}', "Zone,v\nNorth,1\nAll,2\n") == {"North": 1, "All": 2}
    assert read.warnings == []


def test_a_heading_among_the_figures_is_reported(read):
    assert read("[year] : $", "Revenue\nYear,Value\n2016,5\nCosts\nYear,Value\n2017,6\n") == {2016: 5, 2017: 6}
    assert "taken for a note" in read.warnings[0]
