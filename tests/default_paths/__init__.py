"""The figures that users get when they name no model, each against an independent route.

These tests use only the public interface, so they hold through any change of the internals.
"""

import pytest

pytest.register_assert_rewrite("tests.default_paths.agreement", "tests.default_paths.reports")
