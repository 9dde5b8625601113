"""All that a tab holds, by how long it lasts: `Kept`, `Visit` and `Run`. `tabs` hands them out."""

import copy
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from core.numerics.arrays import Integers
from core.studies.generated import Recipe
from core.tables.examples import EXAMPLES
from core.tables.preparation import Step
from core.tables.preparation.appending import FromFile
from core.tables.rereading import Readings
from core.tables.sample import Sample
from core.tables.selection import Selection
from core.tables.table import Table

if TYPE_CHECKING:  # they bring in much that the first page does not need
    from core.analyses.saved.file import Saved
    from core.figures.analysis.projections import NamedView

T = TypeVar("T")


@dataclass
class Choice:
    """What the user set a control to. Only the user changes it."""

    value: Any
    about: Hashable = None  # what typed text was typed for
    shown: dict[str, list[str]] = field(default_factory=dict)  # its parts that each page last used


ByControl = dict[tuple[str, str], Choice]  # by its name and label


@dataclass(frozen=True, eq=False)
class Reopened:
    name: str  # of the saved file
    saved: "Saved"


@dataclass(eq=False)
class Source:
    """A table, where it came from, and all that was chosen for it. None of that is another's."""

    table: Table
    selection: Selection
    example: str | None = None
    recipe: Recipe | None = None
    content: bytes | None = None  # of a file or pasted text, to read again with other settings
    overrides: dict[str, Any] = field(default_factory=dict)
    reopened: Reopened | None = None
    readings: Readings = field(default_factory=Readings)
    choices: ByControl = field(default_factory=dict)
    waiting: dict[str, Any] = field(default_factory=dict)  # for controls that are not yet drawn
    marked: tuple[object, Integers] | None = None  # as `Table.lineage` tells rows
    exclusions: tuple[frozenset[int] | Step, ...] = ()  # in the order made, also if undone since
    # By a table's key, the selection before and after the latest step that was applied to it.
    around_steps: dict[str, tuple[Selection, Selection]] = field(default_factory=dict)

    @property
    def title(self) -> str:
        return EXAMPLES[self.example].title if self.example else self.table.name

    @property
    def public(self) -> bool:
        """A link can name it. An example that a file was joined to is the user's own data."""
        joined = any(isinstance(step, FromFile) for step in self.table.steps)
        return bool(self.example or self.recipe) and not joined

    @property
    def meanings(self) -> Mapping[str, str]:
        """Of an example's terse names. A step may change what a column holds, so none after one."""
        return EXAMPLES[self.example].meanings if self.example and not self.table.steps else {}


@dataclass(frozen=True)
class Withheld:
    """What an address stands for, but does not show."""

    settings: dict[str, str]
    slot: str | None = None
    table_keys: tuple[str, str] | None = None  # as read, and as prepared
    steps: tuple[Step, ...] = ()
    selection: Selection | None = None


@dataclass
class _Extensible:
    parts: dict[str, Any] = field(default_factory=dict)

    def own(self, record: type[T]) -> T:
        """The one instance of a record that only its own module uses."""
        name = f"{record.__module__}.{record.__qualname__}"  # a page defines it anew at every run
        if name not in self.parts:
            self.parts[name] = record()
        return self.parts[name]


@dataclass
class Kept(_Extensible):
    """Outlives a reload. A part that has a `close` is work, which is stopped and never copied."""

    sources: dict[str, Source] = field(default_factory=dict)  # by slot
    sizes: dict[str, int] = field(default_factory=dict)  # their bytes, on a shared server
    slot: str | None = None  # the user's choice of data
    page_example: str = "skulls3"  # shown until there is one
    first_slot: str | None = None  # of the file that the launcher named
    begun: bool = False
    choices: ByControl = field(default_factory=dict)  # those that belong to no table
    held: dict[str, Any] = field(default_factory=dict)  # numbers in links that have no widget
    tags: dict[str, Withheld] = field(default_factory=dict)
    study_text: str | None = None

    def duplicate(self) -> "Kept":
        twin = Kept(**{name: copy.copy(value) for name, value in vars(self).items()})
        twin.parts = {k: copy.copy(it) for k, it in twin.parts.items() if not hasattr(it, "close")}
        twin.choices = copy.deepcopy(twin.choices)
        twin.sources = {
            slot: replace(it, choices=copy.deepcopy(it.choices), waiting=dict(it.waiting))
            for slot, it in twin.sources.items()
        }
        return twin


@dataclass
class Link:
    """The link that the browser came by."""

    offered: dict[str, str] = field(default_factory=dict)
    withheld: dict[str, str] = field(default_factory=dict)  # those offered by the server itself
    whole: bool = False  # what the link leaves out goes back to its default
    bare: bool = True  # it had no parameters
    settled: set[str] = field(default_factory=set)
    refused: list[str] = field(default_factory=list)
    page: str | None = None


class Published(NamedTuple):
    page: str
    settings: dict[str, str]
    data: tuple[object, ...]


@dataclass
class Visit(_Extensible):
    """Lasts until a reload."""

    page: str | None = None
    pages_visited: int = 0
    page_to_open: str | None = None
    link: Link = field(default_factory=Link)
    published: Published | None = None  # what the address says
    remarks: dict[str, str] = field(default_factory=dict)  # from callbacks, by their place
    controls_arrived: set[str] = field(default_factory=set)  # whose values the browser has


@dataclass
class Run(_Extensible):
    """One drawing of a page. Callbacks and fragments see the last one's."""

    analysed: Source | None = None  # on an analysis page, the table that its controls belong to
    private: bool = False  # the page shows the user's own data, which no link carries
    uploads: bool = False  # an uploader holds a file, which may not be a table of the tab yet
    sample: Sample | None = None
    view: "NamedView | None" = None
    presenting: bool = False
    settings: dict[str, str] = field(default_factory=dict)  # for the next link
    personal: set[str] = field(default_factory=set)  # those that may hold something of the table
    sliders: set[str] = field(default_factory=set)
    controls_drawn: set[str] = field(default_factory=set)
    set_aside: dict[str, Callable[[], Any]] = field(default_factory=dict)  # remark: dismiss it
    jobs_asked: set[str] = field(default_factory=set)
    warnings_shown: set[str] = field(default_factory=set)
    remedies_shown: int = 0
