"""Field forms: their definitions, the files made from them, and the import of what comes back."""

from fieldkit.collection.definitions import FORMS
from fieldkit.collection.names import FormLists
from fieldkit.collection.workbook import typing_workbook
from fieldkit.collection.writing import write_forms

__all__ = ["FORMS", "FormLists", "typing_workbook", "write_forms"]
