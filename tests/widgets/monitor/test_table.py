from widgets.monitor.table import WrappingTable


def test_a_long_text_gets_the_lines_that_it_needs_at_each_width(qtbot):
    table = WrappingTable({"When": "00:00", "What": ""}, "")
    qtbot.addWidget(table)
    table.resize(300, 400)
    table.show()
    table.show_rows([("10:40", "Fall"), ("10:41", "The patient near the kitchen door. " * 3)])
    assert table.rowHeight(1) > 1.5 * table.rowHeight(0)
    table.resize(1500, 400)
    qtbot.waitUntil(lambda: table.rowHeight(1) == table.rowHeight(0))
