"""Fill the kernel cache by running the default methods once."""

from tcga_cuts.base.tasks.runner import Runner
from tcga_cuts.methods.settings import Settings
from tcga_cuts.sources.demo import load_demo
from tcga_cuts.study.pipeline import analyse

if __name__ == "__main__":
    analyse(load_demo(), Settings(bootstrap=0), Runner(jobs=1), "fit")
