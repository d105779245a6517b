"""Many connections, uploads, and the path prefix."""

import io
from contextlib import ExitStack, closing
from http.client import HTTPConnection

import pytest

from alm_dashboard import uploads
from alm_dashboard.server import checked_prefix
from alm_engine import InputError
from alm_engine.inputs.limits import MAX_FILE_BYTES
from tests.serving import Server


def test_the_server_holds_the_connections_of_fifty_browsers_and_streams_an_upload(home):
    with Server(home, "--prefix", "lab") as server, ExitStack() as stack:
        for count in range(50 * 6):
            connection = stack.enter_context(closing(HTTPConnection("127.0.0.1", server.port, timeout=30)))
            connection.request("GET", "/lab/health" if count % 2 else "/health")
            assert connection.getresponse().read() == b"OK"
        connection.request("POST", "/lab/_upload?name=a.csv", content := bytes(range(256)) * 10_000)
        assert uploads.content(connection.getresponse().read().decode()) == content


def test_an_upload_that_is_too_large_or_cannot_be_stored_leaves_nothing(home):
    class Failing(io.BytesIO):
        def read(self, _size=-1):
            raise OSError(28, "No space left on device")

    with pytest.raises(InputError, match=r"a\.csv: is larger than the 250 MB"):
        uploads.store(io.BytesIO(), MAX_FILE_BYTES + 1, "a.csv")
    with pytest.raises(InputError, match=r"a\.csv: cannot be stored on the server: No space"):
        uploads.store(Failing(), 10, "a.csv")
    assert list((home / "uploads").iterdir()) == []


def test_a_prefix_gets_its_slashes_and_a_bad_one_is_refused():
    assert [checked_prefix(each) for each in ("", "/", "lab", "/a/lab")] == ["/", "/", "/lab/", "/a/lab/"]
    for bad in ("https://lab.example/", "/my lab/", "/../"):
        with pytest.raises(InputError, match="--prefix: must be a path"):
            checked_prefix(bad)
