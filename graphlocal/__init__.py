"""Answer questions about a huge graph by reading a tiny part of it.

Start at `open`. The public API is the names here, and those that `graphlocal.custom`,
`graphlocal.testing`, `graphlocal.service`, `graphlocal.backends.neo4j` and
`graphlocal.backends.sql` export.
"""

import lazy_loader

__version__ = "0.2.0"

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
