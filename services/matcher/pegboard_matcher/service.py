"""The matcher as a service."""

from pegboard_core.runtime.downstream import DownstreamService
from pegboard_matcher.stage import Matcher


class MatcherService(DownstreamService):
    name = "matcher"
    source = "sequenced"
    outputs = ("reports",)

    def new_stage(self) -> Matcher:
        return Matcher()
