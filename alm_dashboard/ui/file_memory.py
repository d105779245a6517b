"""What a draft remembers of an upload: that its values came from that file, and the answers that it needed."""

from contextlib import suppress

from alm_dashboard import uploads
from alm_dashboard.ui.annual_report import followed
from alm_dashboard.ui.state import notify
from alm_engine import InputError
from alm_engine.inputs.editing import Data
from alm_engine.readers.company.mappings import has_answers, keep_answers, recalled_answers
from alm_engine.readers.company.origins import with_file

KEPT = "The file is read with the answers that were given for the last one. You can change them below."


def recalled(upload: Data, draft: Data) -> Data:
    """The upload with the kept answers that fit it. The review says what is wrong with a file that cannot be opened."""
    answers = {}
    if has_answers(draft, upload["kind"]):
        with suppress(InputError):
            answers = recalled_answers(draft, upload["kind"], uploads.document(upload["token"], upload["name"]), {})
    if answers:
        notify(KEPT, seconds=8)
    return upload | {"answers": answers}


def remembered(upload: Data, draft: Data, values: Data) -> Data:
    """The draft with the file's values."""
    data = with_file(draft, upload["name"], values)
    with suppress(InputError):  # the file has left the server, and only its answers are lost
        keep_answers(data, upload["kind"], uploads.document(upload["token"], upload["name"]), upload["answers"])
    return followed(data)
