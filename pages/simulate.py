"""Simulate: the paper's experiments, and the planner that rests on simulation too."""

from reliability_app.dashboard.views import common, planners, simulate

# By their names in the address: a label, the question unless the view has a heading, and the view.
EXPERIMENTS = {
    "How much data do I need?": ("Data needed", "", planners.data_needed),
    "Discrete or continuous": (
        "Discrete or continuous",
        "When does the continuous Weibull do as well as the discrete one?",
        simulate.weibull_comparison,
    ),
    "Table 1": (
        "Ageing from ζ/α",
        "Can ageing be read from the Inverse Pólya's ζ/α?",
        simulate.table_1,
    ),
    "Hazard recovery": (
        "Following a hazard",
        "Which model follows a known hazard best?",
        simulate.hazard_recovery,
    ),
}

name = simulate.switch({name: label for name, (label, _, _) in EXPERIMENTS.items()})
_, question, view = EXPERIMENTS[name]
if question:
    common.heading(question)
view()
