"""A saved file holds all that was meant for it, and nothing else."""

import os
import stat
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest
from python_calamine import CalamineWorkbook

import towtank
from helpers import copy_example, edit, run
from towtank.output.files import write_whole
from towtank.output.formats import as_xlsx


def test_threads_that_save_into_one_folder_keep_their_contents_apart(tmp_path):
    names = ["first", "second", "third"]
    all_are_writing = Barrier(len(names), timeout=30)

    def content(name):
        all_are_writing.wait()
        yield name

    with ThreadPoolExecutor(len(names)) as threads:
        list(threads.map(lambda name: write_whole(tmp_path / name, content(name)), names))
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {n: n for n in names}


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX permissions")
def test_a_new_file_has_ordinary_permissions_and_a_replaced_file_keeps_its_own(tmp_path):
    saved, ordinary = tmp_path / "saved.toml", tmp_path / "ordinary"
    recipe = towtank.load_recipe("ittc57")
    ordinary.touch()
    towtank.save_recipe(recipe, saved)
    assert saved.stat().st_mode == ordinary.stat().st_mode
    saved.chmod(0o640)
    towtank.save_recipe(recipe, saved)
    assert stat.S_IMODE(saved.stat().st_mode) == 0o640


def test_notes_too_long_for_a_cell_go_on_in_further_columns(tmp_path):
    notes = "".join(f"{number:05d}," for number in range(12_000))
    case = copy_example("kcs", tmp_path) / "case.toml"
    edit(case, 'notes = """', f'notes = """{notes}')
    run("compare", case, "--recipe", "ittc78", "-o", tmp_path / "study.xlsx")
    book = CalamineWorkbook.from_path(tmp_path / "study.xlsx")
    headers, cells = book.get_sheet_by_name("cases").to_python()
    assert headers[2:5] == ["notes", "notes (part 2)", "notes (part 3)"]
    assert "".join(cells[2:5]) == towtank.load_case(case).notes.strip()


def test_a_cell_is_measured_as_excel_measures_it(tmp_path):
    text = "𠮷" * 20_000  # two UTF-16 code units each
    (tmp_path / "book.xlsx").write_bytes(as_xlsx({"sheet": [{"notes": text, "after": 1}]}))
    book = CalamineWorkbook.from_path(tmp_path / "book.xlsx")
    _, (*parts, after) = book.get_sheet_by_name("sheet").to_python()
    assert ("".join(parts), after) == (text, 1)
    assert all(len(part.encode("utf-16-le")) <= 2 * 32_767 for part in parts)
