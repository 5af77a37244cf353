"""What an earlier release installed in Excel and Calc, with today's Python behind it."""

import subprocess
import webbrowser
from pathlib import Path

import pytest

from devtools.calc import Office
from devtools.released import FORMAT_1, RELEASES, installed_files
from tests.support import vba
from xlrisk.hosts.calc.setup import Calc
from xlrisk.hosts.excel import addin
from xlrisk.hosts.excel.setup import Excel

each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)


def released_addin(release, folder):
    """xlwings' module is not ours to keep, so it is today's."""
    own = {Path(name).stem: source.decode() for name, source in installed_files(release, "excel").items()}
    modules = {"xlwings": addin.modules()["xlwings"], **own}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(addin, "modules", lambda: modules)
        (path := folder / "released.xlam").write_bytes(addin.build_addin())
    return path


def install_in_calc(release, host):
    host.install()
    for module in (host.profile / "user/basic/Standard").glob("xlrisk*.xba"):
        module.write_text('<module xmlns="http://openoffice.org/2000/script"/>')
    for name, content in installed_files(release, "calc").items():
        (host.profile / name).write_bytes(content)


def is_called_old(host):
    with pytest.MonkeyPatch.context() as patch:  # `doctor` also tries a formula, which takes seconds.
        patch.setattr(subprocess, "run", lambda command, **_: subprocess.CompletedProcess(command, 0, b"", b""))
        return any("another version" in found.text and "xlrisk install" in found.remedy for found in host.doctor())


@each_release
def test_a_released_addin_calculates_and_its_buttons_work(release, com_server, tmp_path, monkeypatch):
    excel = vba.Excel(released_addin(release, tmp_path), com_server)
    assert excel.run("result = ES_HS(Array(-3, 1, 2, -1), 0.5)") == 2
    (prices := tmp_path / "prices.csv").write_text("Date,Oil\n2024-01-02,5\n2024-01-03,6")
    excel.run(f'LoadPrices ActiveWorkbook, Array("{prices}")')
    assert excel.run('result = Range("A1:B3").Value2') == (("Date", "Oil"), (45293, 5), (45294, 6))
    excel.run(f'NewFromTemplate "backtest", "{prices}"')
    assert "exists already" in excel.app.dialogs[-1][1]
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    monkeypatch.setattr(webbrowser, "open", (opened := []).append)
    excel.run("OnHelp Nothing")
    assert len(opened) == 1


def test_the_calls_that_the_interpreter_cannot_make(com_server, tmp_path):
    """With the arguments that the released VBA passes."""

    def ask(module, function, *given):
        return com_server.CallUDF(f"xlrisk.{module}", function, given)

    saved, copy = ask("ribbon", "scratch_path", 0)[1], tmp_path / "copy.xlsx"
    assert ask("ribbon", "new_workbook", "risk-report", saved)[0] == "ok"
    assert ask("ribbon", "freeze_workbook", saved, "Book1.xlsx", str(copy))[0] == "ok"
    assert copy.exists()
    assert ask("hosts.excel.bridge", "forget", 0) == ""
    assert "No xlrisk formula in this cell failed" in ask("hosts.excel.bridge", "explain", 0)
    assert ask("hosts.excel.bridge", "rebind", "=_xludf.ES_HS(A1)") == "=ES_HS(A1)"
    assert ask("hosts.excel.bridge", "rebind", "=ES_HS(A1)", "ES_HS") == ""
    assert ask("hosts.excel.bridge", "evaluate_early", "ES_HS", (2, 0), ((-3.0,), (1.0,)), 0.5) == 3


@each_release
def test_released_files_calculate_in_calc(release, libreoffice, tmp_path):
    install_in_calc(release, Calc(tmp_path / "profile"))
    with Office(tmp_path / "profile") as office:
        office.open()
        office.put("A1:A2", [[-3.0], [1.0]])
        assert office.type("=ES_HS(A1:A2;0.5)") == 3


def test_doctor_knows_the_first_addin(tmp_path, monkeypatch):
    monkeypatch.setenv("USERPROFILE", str(tmp_path))
    monkeypatch.setenv("APPDATA", str(tmp_path))
    (excel := Excel(tmp_path / "python.exe")).install()
    assert not is_called_old(excel)
    released_addin(FORMAT_1, tmp_path).replace(excel.addin)
    assert is_called_old(excel)


@pytest.mark.parametrize("file", installed_files(FORMAT_1, "calc"))
def test_doctor_knows_each_of_the_first_files_for_calc(tmp_path, file):
    (library := tmp_path / "user/basic/Standard").mkdir(parents=True)
    (library / "script.xlb").write_text('<library xmlns="http://openoffice.org/2000/library"/>')
    (calc := Calc(tmp_path)).install()
    assert not is_called_old(calc)
    (tmp_path / file).write_bytes(installed_files(FORMAT_1, "calc")[file])
    assert is_called_old(calc)
    calc.install()
    assert not is_called_old(calc)
