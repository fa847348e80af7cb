from .commands.run import rebuild_workspace as rebuild_workspace
from .commands.run import run_workspace as run_workspace
from .commands.run import send_waiting_mail as send_waiting_mail
from .demo.company import write_demo as write_demo
from .settings.file import Settings as Settings
from .settings.file import load_settings as load_settings
