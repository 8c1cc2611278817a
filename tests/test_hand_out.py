import io
import json
import os
import runpy
import shutil
import subprocess
import sys
import sysconfig
import tomllib
import zipfile

import pytest
from cases import ROOT
from ruamel.yaml import YAML

from crude_lessons import cli

LESSONS = sorted(path.name for path in (ROOT / "notebooks").glob("*.ipynb"))


def files(folder):
    found = (path for path in folder.rglob("[!.]*") if path.is_file())
    return {path.relative_to(folder).as_posix() for path in found}


@pytest.fixture
def launches(monkeypatch):
    """Record each program that would be started. It ends with `launches.status`."""

    class Launches(list):
        status = 0

    class Process:
        returncode = None

        def __init__(self, command, cwd):
            calls.append((command, cwd))

        def wait(self):
            self.returncode = calls.status
            return calls.status

    calls = Launches()
    monkeypatch.setattr(subprocess, "Popen", Process)
    return calls


def test_a_students_file_is_never_overwritten(tmp_path, capsys):
    assert cli.main([str(tmp_path), "--no-launch"]) == 0
    assert (
        len(list(tmp_path.glob("*.ipynb"))) == len(LESSONS)
        and not (tmp_path / "solutions").exists()
    )
    mine, lost = sorted(tmp_path.glob("*.ipynb"))[:2]
    mine.write_text("my work")
    lost.unlink()
    cli.main([str(tmp_path), "--no-launch", "--solutions"])
    assert mine.read_text() == "my work" and lost.exists()
    assert len(list(tmp_path.glob("solutions/*.ipynb"))) == len(LESSONS)
    said = capsys.readouterr().out
    assert f"Copied {len(LESSONS) + 1} files" in said and "edition" not in said


def test_an_older_edition_is_told_from_a_students_own_work(tmp_path, monkeypatch):
    shipped, mine = tmp_path / "shipped", tmp_path / "mine"
    shipped.mkdir()
    monkeypatch.setattr(cli, "lesson_folder", lambda: shipped)

    def write(path, source, outputs=()):
        path.write_text(json.dumps({"cells": [{"source": [source], "outputs": outputs}]}))

    def named():
        return {line.strip() for line in cli.hand_out(mine, False).split("\n") if line[0] == " "}

    names = ["01-edited.ipynb", "02-revised.ipynb", "03-both.ipynb", "10-run.ipynb", "glossary.md"]
    edited, revised, both, run, glossary = names
    for name in names:
        write(shipped / name, "first")
    assert named() == set() and files(mine) == set(names)
    for name in (edited, both):
        write(mine / name, "my answer")
    write(mine / run, "first", ["my output"])
    write(shipped / run, "first", ["a refreshed output"])
    assert named() == set()
    for name in (revised, both, glossary):
        write(shipped / name, "second")
    assert named() == named() == {revised, both, glossary}
    assert "There is a newer edition" in cli.hand_out(mine, False)
    (mine / both).rename(mine / "old.ipynb")
    assert named() == {revised, glossary} and "second" in (mine / both).read_text()
    (mine / cli.RECORD).write_text("spoilt")
    assert named() == {edited, revised, glossary}
    assert "may be a newer edition" in cli.hand_out(mine, False)


def test_a_folders_name_prints_on_a_narrow_stream(tmp_path, monkeypatch):
    stream = io.TextIOWrapper(io.BytesIO(), "cp1252")
    monkeypatch.setattr(sys, "stdout", stream)
    assert cli.main([str(tmp_path / "ćwiczenia"), "--no-launch"]) == 0
    assert rb"\u0107wiczenia" in stream.buffer.getvalue()
    assert (tmp_path / "ćwiczenia" / LESSONS[0]).exists()


def test_jupyterlab_opens_in_the_folder_with_its_own_defaults(tmp_path, launches):
    assert cli.main([str(tmp_path)]) == 0
    assert launches == [([sys.executable, "-m", "jupyterlab"], tmp_path)]


def test_root_is_shown_the_way_out_and_options_reach_jupyterlab(
    tmp_path, monkeypatch, launches, capsys
):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(os, "geteuid", lambda: 0, raising=False)
    launches.status = 1
    assert cli.main([]) == 1 and "add --allow-root" in capsys.readouterr().out
    cli.main(["--allow-root", "--port", "8890"])
    assert launches[1][0][3:] == ["--allow-root", "--port", "8890"]
    assert os.listdir() == ["my-crude-lessons"] and "root" not in capsys.readouterr().out


@pytest.fixture
def run_py(tmp_path, monkeypatch, launches):
    """Run run.py in an empty clone, with its set-up steps recorded like its launches."""

    def step(command, cwd):
        launches.append((command, cwd))
        (tmp_path / ".venv").mkdir(exist_ok=True)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["run.py", *arguments])
        with pytest.raises(SystemExit) as end:
            runpy.run_path(str(tmp_path / "run.py"), run_name="__main__")
        return end.value.code

    for name in ("run.py", "pyproject.toml"):
        shutil.copy(ROOT / name, tmp_path)
    monkeypatch.setattr(subprocess, "call", step)
    return run


def test_run_py_prefers_binaries_and_opens_a_working_copy(run_py, launches):
    assert run_py("lessons", "--allow-root") == 0
    _, (pip, _), (lessons, _) = launches
    assert "--prefer-binary" in pip and lessons[1:] == ["-m", cli.__name__, "--allow-root"]


@pytest.mark.parametrize(
    ("module", "name", "value", "words"),
    [
        (sys, "version_info", (3, 15, 0), "3.11 to 3.14"),
        (sys, "version_info", (3, 10, 0), "3.11 to 3.14"),
        (sysconfig, "get_platform", lambda: "win-arm64", "x64"),
        (sys, "maxsize", 2**31 - 1, "64-bit"),
    ],
)
def test_run_py_explains_an_unsupported_python_before_pip_runs(
    run_py, launches, monkeypatch, module, name, value, words
):
    with monkeypatch.context() as patch:
        patch.setattr(module, name, value)
        said, steps = run_py("test"), len(launches)
        insisted = run_py("--anyway", "test")
    assert words in said and steps == 0
    assert (insisted == 0) == ("--anyway" in said)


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
    glossary = {path.name for path in (ROOT / "notebooks").glob("*.md")}
    assert handed == {*LESSONS, *(f"solutions/{name}" for name in LESSONS), *glossary}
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
