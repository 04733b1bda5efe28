"""What a chart does besides drawing its series. js/chart/tools/ is the other half."""

from .labels.tool import LabelTool
from .measure import MeasureTool, SnapTool
from .overlay.tool import OverlayTool
from .search.tool import SearchTool
from .tool import ChartTool
from .toolbox import Toolbox

TOOLS: tuple[type[ChartTool], ...] = (MeasureTool, SnapTool, SearchTool, LabelTool, OverlayTool)

__all__ = ["TOOLS", "ChartTool", "LabelTool", "MeasureTool", "OverlayTool", "SearchTool", "Toolbox"]
