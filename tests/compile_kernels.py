"""Fill the kernel cache by running the default methods once."""

from tcga_cuts.pipeline import analyse
from tcga_cuts.settings import Settings
from tcga_cuts.sources.demo import load_demo
from tcga_cuts.tasks.runner import Runner

if __name__ == "__main__":
    analyse(load_demo(), Settings(bootstrap=0), Runner(jobs=1), "fit")
