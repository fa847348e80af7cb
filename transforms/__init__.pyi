from .analysis import Analysis as Analysis
from .base.errors import FleetcareError as FleetcareError
from .base.errors import UsageError as UsageError
from .warehouse.database import connect as connect
from .workspace import Workspace as Workspace
