"""shakefit works away from its checkout, with spaces in every path."""

import json
import os
import shutil
import subprocess
import sys

import pytest
from command import call

from shakefit.core.paths import BUNDLE


@pytest.fixture
def repository(tmp_path):
    """The files that git would keep, committed afresh so that work in progress is tested too."""
    clone = tmp_path / "a repository"
    listing = ["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"]
    for name in subprocess.check_output(listing, cwd=BUNDLE, text=True).split("\0"):
        if (BUNDLE / name).is_file():
            (clone / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(BUNDLE / name, clone / name)
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false"]
    for arguments in (["init"], ["add", "."], [*identity, "commit", "-m", "All"]):
        subprocess.run(["git", *arguments], cwd=clone, check=True, capture_output=True)
    return clone


@pytest.mark.slow
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_the_default_study_runs_in_an_empty_folder(source, repository, tmp_path):
    requirement = f"shakefit @ git+{repository.as_uri()}"
    if source == "wheel":
        call("uv", "build", "--wheel", "--python", sys.executable, cwd=repository)
        (requirement,) = (repository / "dist").glob("*.whl")
    environment = tmp_path / "an environment"
    call("uv", "venv", "--python", sys.executable, environment, cwd=tmp_path)
    call("uv", "pip", "install", "--python", environment, "-c", "constraints.txt", requirement, cwd=repository)
    shutil.rmtree(repository)

    folder = tmp_path / "an empty folder"
    folder.mkdir()
    call(environment / "bin" / "shakefit", "run", cwd=folder, env={"PATH": os.defpath, "HOME": str(tmp_path)})
    assert "oroville/report.html" in (folder / "results/index.html").read_text()
    assert json.loads((folder / "results/sykes_quittmeyer/summary.json").read_text())["scaling"]["thrust"]["n"] == 12
    assert [path.name for path in folder.iterdir()] == ["results"]
