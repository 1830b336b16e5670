import doctest
import re
from pathlib import Path

import kutta

ROOT = Path(__file__).parents[2]


def test_the_examples_print_what_the_pages_show(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for page in [ROOT / "README.md", ROOT / "docs/python.md"]:
        text = "\n".join(re.findall(r"```pycon\n(.*?)```", page.read_text(), re.DOTALL))
        result = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(text, {}, page.name, None, 0))
        assert result.attempted and not result.failed
    assert doctest.testmod(kutta) == (0, 2)
