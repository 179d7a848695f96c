# Compiled by mypyc.
"""Facts of the consolidated tape that several sources rely on."""

from typing import Final

from pegboard_core.model.times import HOUR

# New York's time of day.
TAPE_OPENS: Final = 4 * HOUR
# Shares in most securities' round lot.
USUAL_LOT: Final = 100
