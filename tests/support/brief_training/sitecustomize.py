"""The fixture `brief_training`, for the processes that a test starts and for their workers."""

import os
import sys
from importlib.machinery import PathFinder


class _Finder:
    """Waits for the module's import, which would slow the commands that have no use for it."""

    @staticmethod
    def find_spec(name, path, target=None):
        if name != "synth.models.network":
            return None
        spec = PathFinder.find_spec(name, path)
        execute = spec.loader.exec_module

        def execute_and_shorten(module):
            execute(module)
            module.FEWEST_STEPS = module.MOST_STEPS = int(os.environ["CORPUS_TEST_TRAINING_STEPS"])

        spec.loader.exec_module = execute_and_shorten
        return spec


sys.meta_path.insert(0, _Finder)
