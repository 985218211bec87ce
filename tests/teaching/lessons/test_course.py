"""The teaching guide names the lessons that exist."""

import re
from pathlib import Path
from urllib.parse import parse_qs

from gofcore.ui.lessons.course import LESSONS

GUIDE = (Path(__file__).parents[3] / "docs" / "teaching.md").read_text(encoding="utf-8")


def test_the_guide_links_to_every_lesson_and_only_to_real_steps():
    links = [parse_qs(query) for query in re.findall(r"8501/lessons\?([^)]+)\)", GUIDE)]
    assert {link["lesson"][0] for link in links} == set(LESSONS)
    for link in links:
        assert set(link.get("step", [])) <= set(LESSONS[link["lesson"][0]].steps)


def test_the_table_of_addresses_has_every_step():
    for name, lesson in LESSONS.items():
        row = next(line for line in GUIDE.splitlines() if f"| `{name}` |" in line)
        assert lesson.title in row
        assert all(f"`{step}`" in row for step in lesson.steps)
