"""What a chart does besides drawing its series. js/chart/tools/ is the other half."""

from .derive import DeriveTool
from .labels.tool import LabelTool
from .measure import MeasureTool, SnapTool
from .overlay import OverlayTool
from .search import SearchTool
from .spectrum import SpectrumTool
from .tool import ChartTool, Toolbox

TOOLS: tuple[type[ChartTool], ...] = (
    MeasureTool,
    SnapTool,
    SearchTool,
    LabelTool,
    OverlayTool,
    DeriveTool,
    SpectrumTool,
)
