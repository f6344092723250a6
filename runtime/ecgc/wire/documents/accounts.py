"""This module has the account of a format that is a document, or has one in a field."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ecgc.wire import accounts
from ecgc.wire.binary.reader import Reader
from ecgc.wire.documents.reading import parse

if TYPE_CHECKING:
    from ecgc.wire.uninterpreted.survey import Survey


class Account(accounts.Account):
    """This is `ecgc.wire.Account` for the generated modules that use documents."""

    def survey_class(self) -> type[Survey]:
        from ecgc.wire.uninterpreted.with_documents import SurveyWithDocuments

        return SurveyWithDocuments

    def parse_members(self, reader: Reader) -> Any:
        return parse(reader, self.members)
