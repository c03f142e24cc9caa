"""Keeps a case to the changes that it declared, and undoes them."""

from collections.abc import Callable, Collection, Iterable, Sequence
from contextlib import suppress

from meterbench.clients.safety.journal import Entry, Journal
from meterbench.clients.safety.remedies import Lasting, Remedy
from meterbench.clients.safety.site import Site
from meterbench.specs.vocabulary import Change
from meterbench.user_input import UsageError


class UndeclaredChange(Exception):
    """A step tried a kind of change that its scenario is not tagged with. This is the bench's own fault."""


class NotPermitted(UsageError):
    """The case may not go on with this device, and is not run."""


class Changes:
    """Only hardware has a `journal`, and fewer kinds `permitted` than all."""

    def __init__(self, declared: Iterable[Change], journal: Journal | None = None, case: str = "") -> None:
        self.journal = journal
        self.irreversible: list[str] = []
        self.undoing = self.altered = False
        self.permitted = frozenset(Change)
        self._declared, self._case = frozenset(declared), case
        self._undo: dict[str, Callable[[], object]] = {}
        self._remedies: dict[str, Remedy] = {}
        self._entries: dict[str, Entry] = {}

    def require(self, kind: Change, what: str) -> None:
        self.require_one_of((kind,), what)

    def require_one_of(self, kinds: Sequence[Change], what: str) -> None:
        if self._declared.isdisjoint(kinds):
            raise UndeclaredChange(f"{what} needs the tag @changes:{kinds[0]}")

    def take_on(self, kind: Change, what: str) -> None:
        """For a change that follows from the declaration, which no tag can know of."""
        if kind not in self.permitted:
            raise NotPermitted(f"{what} changes {kind}, which the lab does not allow")
        self._declared |= {kind}

    def will_put_back(self, what: str, remedy: Remedy, *clients: object) -> None:
        """Call before the change. Only the first call for `what` counts, since it knows the original state.

        When the case ends, the remedy works with these clients.
        """
        self._remedies.setdefault(what, remedy)
        self.on_undo(what, lambda: self._remedies[what].put_back(Site(*clients)), remedy)

    def on_undo(self, what: str, undo: Callable[[], object], remedy: Remedy) -> None:
        """As will_put_back, where the case has a way of its own and the remedy serves only after a crash."""
        if what not in self._undo:
            self.in_case_of_crash(what, remedy)
            self._undo[what] = undo

    def amend(self, what: str, remedy: Remedy) -> None:
        """For an undo that has come to cover more."""
        self._remedies[what] = remedy
        if self.journal and what in self._entries:
            self.journal.amend(self._entries[what], remedy)

    def in_case_of_crash(self, what: str, remedy: Remedy | None) -> None:
        """An entry in the journal until the case has undone its changes."""
        if self.journal and not self.undoing and what not in self._entries:
            entry = Entry(what=what, case=self._case, remedy=remedy)
            self.journal.add(entry)
            self._entries[what] = entry

    @property
    def pending(self) -> bool:
        return bool(self._undo or self.irreversible or self._entries)

    def will_undo(self, what: str) -> bool:
        return what in self._undo

    def promises(self) -> set[str]:
        return set(self._undo)

    def withdraw(self, promises: Collection[str]) -> None:
        """For changes that the device has denied."""
        self._settle(promises)
        for what in promises:
            for held in (self._undo, self._remedies, self._entries):
                held.pop(what, None)

    def cannot_undo(self, what: str) -> None:
        if what not in self.irreversible:
            self.in_case_of_crash(what, Lasting())
            self.irreversible.append(what)

    def alters_for_good(self, what: str) -> None:
        """As cannot_undo, where the device is then another than the case began with."""
        self.cannot_undo(what)
        self.altered = True

    def undo(self) -> list[str]:
        """Undo all, newest first, and say what could not be put back. That stays in the journal."""
        left: list[str] = []
        self.undoing = True
        for what, undo in reversed(list(self._undo.items())):
            try:
                undo()
            except Exception as error:
                left.append(f"{what} was not restored: {error}")
                continue
            # After a failure an older remedy stays, so that the two are tried again in the right order.
            if what in self._entries and not (left and self._entries[what].remedy):
                self._settle([what])
        self._settle(self.irreversible if left else list(self._entries))
        self._undo.clear()
        self._remedies.clear()
        self._entries.clear()
        self.undoing = False
        return left

    def _settle(self, names: Iterable[str]) -> None:
        # A full disk must not stop the undoing. An entry that stays is only checked again.
        with suppress(UsageError):
            if self.journal:
                self.journal.settle([self._entries[each] for each in names if each in self._entries])
