"""The matcher as a service."""

from pegboard_core.runtime.downstream import Service
from pegboard_matcher.stage import Matcher

MATCHER = Service("matcher", "sequenced", ("reports",), Matcher)
