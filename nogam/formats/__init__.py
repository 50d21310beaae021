"""Graph, knowledge and analysis files, the picture, the report and the Python lines."""

from nogam.formats.analysis import Analysis
from nogam.formats.estimation import dagitty_text, dowhy_lines
from nogam.formats.exports import FORMATS, Format, export, export_notes
from nogam.formats.graph_reading import read_graph
from nogam.formats.graph_writing import write_graph
from nogam.formats.knowledge_files import read_knowledge, write_knowledge
from nogam.formats.python_lines import python_lines
from nogam.formats.saved import open_analysis
from nogam.formats.spreadsheet import write_table

__all__ = [
    "FORMATS",
    "Analysis",
    "Format",
    "dagitty_text",
    "dowhy_lines",
    "export",
    "export_notes",
    "open_analysis",
    "python_lines",
    "read_graph",
    "read_knowledge",
    "write_graph",
    "write_knowledge",
    "write_table",
]
