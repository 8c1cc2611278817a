import os
import subprocess
import sys
import tomllib
import zipfile

import pytest
from cases import ROOT
from ruamel.yaml import YAML

from crude_lessons import cli


def files(folder):
    return {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()}


def test_a_students_file_is_never_overwritten(tmp_path, capsys):
    assert cli.main([str(tmp_path), "--no-launch"]) == 0
    assert len(list(tmp_path.glob("*.ipynb"))) == 8 and not (tmp_path / "solutions").exists()
    mine, lost = sorted(tmp_path.glob("*.ipynb"))[:2]
    mine.write_text("my work")
    lost.unlink()
    cli.main([str(tmp_path), "--no-launch", "--solutions"])
    assert mine.read_text() == "my work" and lost.exists()
    assert len(list(tmp_path.glob("solutions/*.ipynb"))) == 8
    assert "Copied 9 files" in capsys.readouterr().out


def test_jupyterlab_opens_in_the_folder_with_its_own_defaults(tmp_path, monkeypatch):
    calls = []

    class Lab:
        def __init__(self, command, cwd):
            calls.append((command, cwd))

        def wait(self):
            return 0

    monkeypatch.setattr(subprocess, "Popen", Lab)
    assert cli.main([str(tmp_path)]) == 0
    assert calls == [([sys.executable, "-m", "jupyterlab"], tmp_path)]


@pytest.mark.parametrize(("below", "words"), [("", "is a file"), ("inside", "cannot write")])
def test_an_unusable_folder_is_a_clear_error(tmp_path, capsys, below, words):
    (tmp_path / "file").touch()
    with pytest.raises(SystemExit):
        cli.main([str(tmp_path / "file" / below), "--no-launch"])
    assert words in capsys.readouterr().err


def test_the_wheel_carries_the_lessons_and_works_outside_the_checkout(tmp_path):
    build = [sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
    code = (
        "import crude_lessons as cl, crude_lessons.cli as cli;"
        "cli.main(['course', '--no-launch', '--solutions']);"
        "print(cli.lesson_folder(), round(cl.solve(cl.load_plant('lee1'), 'two_step', "
        "slots=5).bound))"
    )
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
    run = subprocess.run(
        [sys.executable, "-c", code], cwd=tmp_path, env=environment, capture_output=True, text=True
    )
    assert run.stdout.endswith(f"{tmp_path / 'site/crude_lessons/notebooks'} 7975\n"), run.stderr
    handed = files(tmp_path / "course")
    assert len(handed) == 18 and "data/benchmark.csv" in handed
    assert all(
        (tmp_path / "course" / f).read_bytes() == (ROOT / "notebooks" / f).read_bytes()
        for f in handed
    )


def test_the_conda_environment_agrees_with_pyproject():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    environment = YAML(typ="safe").load(ROOT / "environment.yml")
    *packages, pip = environment["dependencies"]
    conda_names = {"build": "python-build"}
    wanted = {
        conda_names.get(x, x)
        for x in project["dependencies"] + project["optional-dependencies"]["test"]
    }
    on_pypi = {"playwright"}  # conda-forge's package of that name is the Node.js one
    assert set(packages) == wanted - on_pypi | {"pip", "python" + project["requires-python"]}
    assert set(pip["pip"]) == on_pypi | {"--editable ."}
    assert environment["channels"] == ["conda-forge", "nodefaults"]
