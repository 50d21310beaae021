from nogam.ui.widgets.state import Source, Workbench


def test_a_widget_of_the_last_table_changes_nothing():
    bench, calls = Workbench(Source("first", 1)), []
    callback = bench.for_this_table(lambda: calls.append(bench.source.name))
    callback()
    bench.source = Source("second", 2)
    callback()
    assert calls == ["first"]
