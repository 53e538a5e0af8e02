"""The short cuts of a report's contents give what the long way gives."""

from xml.etree import ElementTree

import pytest

from millaudit.plugin.figures import Drawing, FigureLabels
from millaudit.reporting.content.lists import Part, by_name
from millaudit.reporting.formats import drawing


@pytest.mark.parametrize(
    ("most", "names"),
    [(None, "M2 M3 M10 M11"), (9, "M2 M3 M10 M11"), (3, "M3 M10 M11"), (2, "M3 M11"), (1, "M11"), (0, "")],
)
def test_the_parts_most_needed_are_listed_by_name_and_ties_go_by_name(most, names):
    parts = [Part("M10", 2), Part("M11", 5), Part("M3", 2), Part("M2", 1)]
    assert [part.text for part in by_name(parts, most)] == names.split()


def test_a_report_is_the_same_whether_its_table_has_categories_or_texts(demo, paper, monkeypatch):
    monkeypatch.setattr("millaudit.reporting.content.contents.figures_of", lambda *_: [])
    coded = paper(demo, markup=True)
    monkeypatch.setattr("millaudit.reporting.output.coded", lambda audit: audit)
    assert paper(demo, markup=True) == coded


def test_a_figure_loses_only_the_groups_that_say_nothing(monkeypatch):
    def draw(figure, labels):
        axes = figure.subplots()
        axes.plot([1, 2], [3, 4], "o-", label="<g> & </g>")
        axes.legend()

    def elements():
        tree = ElementTree.fromstring(drawing.as_svg(Drawing(draw), FigureLabels("en")))
        return [(of.tag.partition("}")[2], of.attrib, (of.text or "").strip()) for of in tree.iter()]

    lean = elements()
    monkeypatch.setattr(drawing, "_without_bare_groups", lambda svg: svg)
    whole = elements()
    assert lean == [of for of in whole if of[0] != "g" or of[1].keys() - {"id"}]
    assert "g" in {of[0] for of in lean}
    assert len(lean) < len(whole) * 0.6
