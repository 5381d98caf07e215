from pathlib import Path

from ofbm_workflow import register

CAP = float(Path(__file__).with_name("cap.txt").read_text())


@register.statistic
def rare(sample):
    value = sample.rng.uniform()
    return {"capped": min(value, CAP), "is_high": value > 0.99}


@register.statistic
def doubted(sample):
    return sample.rng.normal()
