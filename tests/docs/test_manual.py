"""The manual names only what exists: pages, headings, files, make targets, commands and their flags."""
import re

from command import TESTS, CommandTest

ROOT = TESTS.parent
PAGES = {page: page.read_text() for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]}
FENCED = re.compile(r"^```(\w*)\n(.*?)^```", re.M | re.S)
FLAG = re.compile(r"(?<![\w-])--[a-z]+\b(?![\w-])")
FOLDERS = "app|bench|core|examples|firmware|host|include|scripts|sim|tests|training"
SOURCE_PATH = re.compile(rf"({FOLDERS})/[a-z0-9_/-]+\.\w+")


def links(page):
    """The file and the heading of each link within the project."""
    for target, heading in re.findall(r"\]\(([^)#:]*)(?:#([^)]*))?\)", FENCED.sub("", PAGES[page])):
        yield (page.parent / target).resolve() if target else page, heading


def headings(page):
    titles = re.findall(r"^#+ (.*)", FENCED.sub("", PAGES[page]), re.M)
    return [re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles]


def as_test(name):
    return "/test_".join(name.rsplit("/", 1))


def code():
    """Each page's name with each of its shell lines, indented lines and quoted spans."""
    for page, text in PAGES.items():
        prose = FENCED.sub("", text)
        shell = [line for kind, block in FENCED.findall(text) if kind == "sh" for line in block.splitlines()]
        for line in shell + re.findall(r"^    (\S.*)", prose, re.M) + re.findall(r"`([^`]+)`", prose):
            yield page.name, line.split(" #")[0]


class Manual(CommandTest):
    def helps(self):
        commands = re.findall(r"^  ([a-z]+)  ", self.vitalkit("--help").stdout, re.M)
        return {command: self.vitalkit(command, "--help").stdout for command in commands}

    def assertAllHold(self, claims):
        """Each is its own description, and whether it holds."""
        self.assertTrue(claims)
        self.assertFalse([claim for claim, holds in claims if not holds])

    def test_links_lead_somewhere(self):
        self.assertAllHold([(f"{page.name}: {file}#{heading}",
                             file.exists() and (not heading or heading in headings(file)))
                            for page in PAGES for file, heading in links(page)])

    def test_the_readme_leads_to_every_page(self):
        linked = [file for file, _ in links(ROOT / "README.md")]
        self.assertAllHold([(page.name, page in linked) for page in ROOT.glob("docs/*.md")])

    def test_named_source_files_exist(self):
        """Or else it is CTest's name for a test."""
        self.assertAllHold([(f"{page}: {word}", (ROOT / word).exists() or TESTS.joinpath(as_test(word)).exists())
                            for page, line in code() for word in line.split() if SOURCE_PATH.fullmatch(word)])

    def test_make_targets_exist(self):
        rules = "".join(file.read_text() for file in [ROOT / "Makefile", *ROOT.glob("make/*.mk")])
        self.assertAllHold([(f"{page}: {line}", f"\n{target}:" in rules)
                            for page, line in code() for target in re.findall(r"\bmake ([a-z][a-z-]*)", line)])

    def test_commands_have_the_flags_that_they_are_given(self):
        helps = self.helps()
        claims = []
        for page, line in code():
            for command, rest in re.findall(r"(?:^|sudo |parallel )vitalkit ([a-z]+)(.*)", line):
                known = re.findall(r"^  (--\w+)", helps.get(command, ""), re.M)
                claims.append((f"{page}: {line}", command in helps and set(FLAG.findall(rest)) <= {*known, "--help"}))
        self.assertAllHold(claims)
