# Graph-tool alone: it may need another NumPy than Contagio, which calls it in its own process.
# Without root, ./run creates this. Otherwise, name its python in CONTAGIO_GRAPH_TOOL_PYTHON.
name: graph-tool
channels:
  - conda-forge
  - nodefaults
dependencies:
  # Other versions draw other networks, and the preferential attachment of 2.68 is wrong.
  - graph-tool-base=2.98
