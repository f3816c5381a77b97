"""The options of the command that shows and empties the cache."""

from dataclasses import dataclass

from tcga_cuts.base.options.declaring import Group, option, options_of
from tcga_cuts.base.options.kinds import Switch


@dataclass(frozen=True)
class Caching:
    clear: bool = option(
        Group("The cache", ("cache",), in_pipelines=False),
        Switch(),
        False,
        "Delete the parsed copies of your files. Downloads stay.",
    )


OPTIONS = tuple(options_of(Caching).values())
