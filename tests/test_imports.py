"""Import-linter holds the packages to their order; this holds the files within them."""

import grimp
import networkx as nx


def test_no_files_import_each_other_in_a_circle():
    found = grimp.build_graph("contagio", cache_dir=None)
    imports = {module: found.find_modules_directly_imported_by(module) for module in found.modules}
    assert len(imports) > 100
    circles = nx.strongly_connected_components(nx.DiGraph(imports))
    assert [sorted(circle) for circle in circles if len(circle) > 1] == []
