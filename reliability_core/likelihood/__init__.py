"""The likelihood of censored and truncated lives, and the search for its maximum.

A family provides its formulas as a `Law`, and says in a `Fitting` how it is fitted.
"""
