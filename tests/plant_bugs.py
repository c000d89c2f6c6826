"""Plant bugs in the models, one at a time, and report those that the models' own tests miss. Run it by ``make bugs``.

Every field of every public model is ignored in turn, and so is every optional argument: each is held at its default,
or else at a paper's value, where the lock cannot notice. `SLIPS` adds mistakes in the formulas. Words on the command
line choose the bugs whose names contain them.
"""

import importlib
import inspect
import os
import shutil
import sys
import tempfile
from dataclasses import fields, is_dataclass
from functools import partial, wraps
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
PACKAGES = ("actuarial", "markets", "funding", "saving")
SLIPS = [
    ("actuarial/annuities.py", "* (1 + rate) / rate", "/ rate"),
    ("actuarial/model_plan.py", "outgo - liability * rate / (1 + rate)", "outgo - liability * rate"),
    ("actuarial/model_plan.py", "benefits * served / career, ", "benefits * (served + 1) / career, "),
    ("markets/bootstrap.py", "places += 1", "places += 2"),
    ("markets/kou.py", "self.up_rate, -self.down_rate", "self.down_rate, -self.up_rate"),
    ("markets/kou.py", " - self.volatility**2 / 2", ""),
    ("markets/returns.py", "log(1 + mean) - variance / 2", "log(1 + mean)"),
    ("markets/returns.py", "score[t - 1] + shock_sd * score[t]", "score[t - 1] + score[t]"),
    ("markets/wilkie.py", " + self.wsd * z[1]", ""),
    ("markets/wilkie.py", "self.wsd * z[1]", "self.wsd * z[0]"),
    ("markets/wilkie.py", "self.ww2 * earlier", "self.ww2 * inflation"),
    ("funding/control.py", "(self.premium**2 + self.volatility**2)", "self.volatility**2"),
    ("funding/rules.py", "1 / annuity_due(self.period, rate)", "1 / self.period"),
    ("funding/simulation.py", "growth[t] / salary_growth[t]", "growth[t] * salary_growth[t]"),
    ("saving/accumulation.py", "self.salaries[:-1]", "self.salaries[1:]"),
    ("saving/engine.py", "surplus = surplus * bond", "pass"),
    ("saving/engine.py", "expm1(-fee)", "-fee"),
    ("saving/member.py", " - self.own_sd**2 / 2", ""),
    ("saving/shortfall.py", "payments[year + 1]", "payments[year]"),
    ("saving/switching.py", "(years - 1 - np.arange(years))", "(years - np.arange(years))"),
    ("saving/target_driven.py", "preferences.patience * outcomes", "outcomes"),
    ("saving/target_driven.py", "shrinkage = own if solver.follows else", "shrinkage ="),
]


def usual_models():
    """A model of each kind with a paper's values, for the fields that have no default."""
    from pensionlib import actuarial, funding, markets, replication, saving

    market, history = replication.us_market()
    simple, force = markets.Lognormal.from_moments(0.05, 0.2), markets.Force(0.05, 0.7, 0.05)
    table, plan = actuarial.life_table("elt12"), saving.SavingsPlan(50, 0.0127, 0.2, 30)
    models = [
        *(table, actuarial.ModelPlan(table), market, market.equity, history, simple, force, markets.wilkie("uk")),
        *(markets.AR1(simple, 0.3), markets.MA1(simple, 0.3), markets.Normal(0.06, 0.2)),
        *(markets.WithJumps(simple, 1 / 60, -0.07, 0.1), markets.Economy(force, force, force, force)),
        *(markets.Bootstrap(history.equity), markets.StationaryBootstrap(history, 2)),
        *(funding.Spreading(10), funding.Amortization(5), funding.Targeted(0.5)),
        funding.FundingProblem(0.1, 1, 0.05, 0.02, 0.05, 0.18, 0.02, 0.97),
        *(plan, saving.GlidePath.linear(1, 0.3, 30), saving.TargetedPlan(100, 60, 0.004), replication.uk_member()),
        *(saving.LossAversion(4.5, 0.44, 0.88, 0.5, 0.97), saving.PowerUtility(2), saving.SOLVERS["paper"]),
        saving.Saver(salary=50, contribution_rate=0.2, years=30),
        saving.QuadraticShortfall.for_goal(plan, market, 1106),
    ]
    return {type(model): model for model in models}


def public_callables(package):
    """Each public function, and each public method of a public class, as (owner, name)."""
    module = importlib.import_module(f"pensionlib.{package}")
    for name in module.__all__:
        member = getattr(module, name)
        if inspect.isfunction(member):
            yield module, name
        elif is_dataclass(member):
            yield member, "__init__"
            methods = (x for x, method in vars(member).items() if isinstance(method, type(main) | classmethod))
            yield from ((member, method) for method in methods if method[0] != "_")


def ignorable(owner, name):
    if name == "__init__":
        return [field.name for field in fields(owner)]
    return [x.name for x in inspect.signature(getattr(owner, name)).parameters.values() if x.default is not x.empty]


def ignore(package, title, argument):
    ((owner, name),) = (pair for pair in public_callables(package) if f"{pair[0].__name__}.{pair[1]}" == title)
    found = inspect.getattr_static(owner, name)
    function = getattr(found, "__func__", found)
    signature = inspect.signature(function)
    value = signature.parameters[argument].default
    if value is inspect.Parameter.empty:
        value = getattr(usual_models()[owner], argument)

    @wraps(function)
    def ignoring(*given, **named):
        bound = signature.bind(*given, **named)
        bound.apply_defaults()
        bound.arguments[argument] = value
        return function(*bound.args, **bound.kwargs)

    setattr(owner, name, classmethod(ignoring) if isinstance(found, classmethod) else ignoring)


def slip(file, old, new):
    copy = Path(os.environ["TMPDIR"], "copy")
    for folder in ("pensionlib", "data"):
        shutil.copytree(ROOT / folder, copy / folder)
    path = copy / "pensionlib" / file
    source = path.read_text(encoding="utf-8")
    assert old in source, f"{file} no longer has {old!r}."
    path.write_text(source.replace(old, new, 1), encoding="utf-8")
    for name in [name for name in sys.modules if name.startswith("pensionlib")]:
        del sys.modules[name]
    sys.path.insert(0, str(copy))


def passes(package, plant):
    """This runs in a process of its own. The tests that are likeliest to fail go first."""
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["TMPDIR"] = scratch
        plant()
        tests = [path for name in (*PACKAGES, "files") for path in (ROOT / "tests" / name).glob("test_*.py")]
        tests.sort(key=lambda path: (path.parent.name != package, path.name != "test_fields.py"))
        options = ["-x", "-m", "not slow", "--tb=no", "--assert=plain", "-p", "no:cacheprovider"]
        return all(pytest.main([*options, *map(str, part)]) == 0 for part in (tests[:1], tests[1:]))


def main():
    from pensionlib.rerun.runner import Runner

    os.environ |= {"PYTHONPATH": str(Path(__file__).parent), "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    this, bugs = importlib.import_module("plant_bugs"), {}
    for package in PACKAGES:
        for owner, name in public_callables(package):
            title = f"{owner.__name__}.{name}"
            for argument in ignorable(owner, name):
                plant = partial(this.ignore, package, title, argument)
                bugs[f"{title.removesuffix('.__init__')} ignores {argument}"] = partial(this.passes, package, plant)
    for file, old, new in SLIPS:
        bugs[f"{file}: {old!r} becomes {new!r}"] = partial(
            this.passes, file.split("/")[0], partial(this.slip, file, old, new)
        )
    chosen = {name: job for name, job in bugs.items() if any(word in name for word in sys.argv[1:] or [""])}
    modules = ["pytest", "hypothesis", "nbformat", "scipy.stats", "scipy.interpolate", "scipy.optimize", "plant_bugs"]
    with Runner(modules) as runner:
        if not runner.call(partial(this.passes, "markets", int)):
            sys.exit("The tests fail with no bug planted.")
        jobs = runner.each({name: partial(runner.call, job) for name, job in chosen.items()})
        survivors = [name for name, job in jobs if job.result()]
    print(*(f"SURVIVED {name}" for name in survivors), f"{len(survivors)} of {len(chosen)} bugs survived.", sep="\n")
    sys.exit(bool(survivors))


if __name__ == "__main__":
    main()
