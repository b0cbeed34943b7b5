"""Simulate: the paper's experiments, and "how much data do I need?"."""

from reliability_app.dashboard.views import common, simulate

EXPERIMENTS = {
    "How much data do I need?": simulate.planning,
    "Discrete or continuous": simulate.weibull_comparison,
    "Table 1": simulate.table_1,
    "Hazard recovery": simulate.hazard_recovery,
}

name = common.view_switch("Experiment", list(EXPERIMENTS), "experiment")
EXPERIMENTS[name]()
