"""Write the manual's Python examples into a folder, for mypy."""

import re
import sys
from pathlib import Path

folder = Path(sys.argv[1])
folder.mkdir()
for page in (Path("README.md"), *Path("docs").glob("*.md")):
    examples = re.findall(r"^```python\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)
    for number, text in enumerate(examples, 1):
        file_comment = re.match(r"# file: (\S+)", text)
        name = file_comment[1] if file_comment else f"{page.stem.replace('-', '_')}_{number}.py"
        (folder / name).write_text(text, "utf-8")
