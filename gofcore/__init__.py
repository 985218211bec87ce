"""Does this distribution fit my data, where does it not, and is it close enough?

The public surface is the names in ``__init__.pyi``, and `gofcore.extend`. Each is loaded on first
use, so that a command or the first page need not wait for numba.
"""

import lazy_loader

from gofcore.installation import VERSION

__version__ = VERSION
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
