"""From the warehouse to the reader."""

import lazy_loader

from analytics._released.finder import keep_released_names

# `__init__.pyi` lists what is offered. Each name is imported on first use, to keep start-up quick.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
keep_released_names(__name__)
