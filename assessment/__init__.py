"""From estimates to stock status and advice."""

import fieldkit  # noqa: F401 - it keeps the released import paths working
