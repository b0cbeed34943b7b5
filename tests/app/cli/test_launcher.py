"""run.py, in a checkout that requires nothing and whose program says where it runs."""

import os
import shutil
import subprocess
import sys
import venv

import pytest

import run

pytestmark = pytest.mark.skipif(os.name == "nt", reason="needs symbolic links")


@pytest.fixture
def checkout(tmp_path):
    shutil.copy(run.__file__, tmp_path)
    (tmp_path / "requirements.txt").touch()
    (tmp_path / "reliability_app").mkdir()
    (tmp_path / "reliability_app" / "cli.py").write_text("import sys; print(sys.prefix)")
    return tmp_path


@pytest.fixture
def environment(tmp_path, monkeypatch):
    folder = tmp_path / ".venv"
    venv.create(folder, symlinks=True)
    monkeypatch.setattr(run, "ENVIRONMENT", folder)
    monkeypatch.setattr(run, "PYTHON", folder / "bin" / "python")
    return folder


def start(checkout, python=sys.executable):
    done = subprocess.run([python, "run.py"], cwd=checkout, capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (0, f"{checkout.resolve()}/.venv\n"), done.stderr
    return done.stderr


def test_an_environment_whose_python_is_gone_is_made_anew_once(checkout, environment):
    for link in environment.glob("bin/python*"):
        link.unlink()
        link.symlink_to(checkout / "uninstalled")
    assert "has no Python that runs, so it is made anew" in start(checkout)
    assert start(checkout) == ""
    assert start(checkout, environment / "bin" / "python") == ""


@pytest.mark.parametrize("change", ["version = '3.11.0'", "base_prefix = '/another'"])
def test_the_environment_of_another_python_is_not_used(environment, change, capsys):
    run.discard_a_stale_environment()
    assert environment.exists()
    (site,) = environment.glob("lib/*/site-packages")
    (site / "pretend.pth").write_text(f"import sys; sys.{change}\n")
    run.discard_a_stale_environment()
    assert not environment.exists()
    assert "was made by another Python" in capsys.readouterr().err


@pytest.mark.parametrize("kind", ["link", "folder"])
def test_what_it_did_not_make_is_left_alone(environment, kind):
    (environment / "bin" / "python").unlink()
    if kind == "link":
        environment.symlink_to(environment.rename(environment.with_name("shared")))
    else:
        (environment / "pyvenv.cfg").unlink()
    with pytest.raises(SystemExit, match="Move it away"):
        run.discard_a_stale_environment()
    assert (environment / "bin" / "activate").exists()
