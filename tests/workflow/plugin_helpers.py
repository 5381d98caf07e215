"""Small plugins, and a study of one cell that uses them."""

import textwrap

from helpers import config

HEAD = "import sys, functools\nfrom pathlib import Path\nimport numpy as np\nfrom ofbm_workflow import register\n"
ONE_CELL = {"scenarios": {"a": {"hurst": [0.7, 0.7]}}, "resamples": 0, "alpha": 0.05}


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text((HEAD if name.endswith("mine.py") else "") + textwrap.dedent(text))


def study(*methods, **changes):
    return config({"plugins": ["mine.py"]}, **ONE_CELL | {"methods": list(methods)} | changes)


def registered(value):
    return f"\n@register.test\ndef f(sample):\n    return {value}\n"
