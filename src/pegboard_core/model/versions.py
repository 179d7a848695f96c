"""What a day names in order to say how it was written and matched."""

from typing import Final

# The schemas of new days.
FORMAT_VERSION: Final = 1
# The engine of new days. A change that makes some log give other reports needs a new one.
ENGINE_VERSION: Final = 1

# The values of the setting `rules`, oldest first.
FILINGS: Final = ("pre-2022-04", "2022-04", "2022-05", "2023-06", "2023-13")
