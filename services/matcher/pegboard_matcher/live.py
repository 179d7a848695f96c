"""The matcher as a service."""

from pegboard.live.derived import Service
from pegboard_matcher.stage import Matcher

MATCHER = Service("matcher", "sequenced", ("reports",), Matcher)
