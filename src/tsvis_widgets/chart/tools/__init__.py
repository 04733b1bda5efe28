"""What a chart does besides drawing its series. js/chart/tools/ is the other half."""

from .derive import DeriveTool
from .exclude import ExcludeTool
from .labels.tool import LabelTool
from .measure import MeasureTool, SnapTool
from .monitor import MonitorTool
from .overlay import OverlayTool
from .per import PerIntervalTool
from .scatter import ScatterTool
from .search import SearchTool
from .spectrum import SpectrumTool
from .tool import ChartTool, Toolbox

TOOLS: tuple[type[ChartTool], ...] = (
    ExcludeTool,  # the tools hear of a change in this order, and the others read what this one keeps
    MeasureTool,
    SnapTool,
    SearchTool,
    LabelTool,
    OverlayTool,
    DeriveTool,
    SpectrumTool,
    MonitorTool,
    PerIntervalTool,
    ScatterTool,
)
