"""Host, Origin and password. The guard is tested without listening anywhere but on loopback."""

import urllib.error
import urllib.request

import pytest
from flask import Flask

from alm_dashboard.access import Access
from tests.serving import Server


def client(access):
    app = Flask(__name__)
    access.guard(app)
    app.add_url_rule("/<path:_path>", view_func=lambda _path: "ok", methods=["GET", "POST"])
    return app.test_client()


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Host": "127.0.0.1:8050"}, 200),
        ({"Host": "[::1]:8050"}, 200),
        ({"Host": "localhost:8050", "Origin": "http://localhost:8050"}, 200),
        ({"Host": "other.example:8050"}, 400),
        ({"Host": "127.0.0.1.other.example"}, 400),
        ({"Host": "localhost:8050", "Origin": "http://other.example"}, 403),
        ({"Host": "localhost:8050", "Origin": "http://localhost:9999"}, 403),
        ({"Host": "localhost:8050", "Origin": "null"}, 403),
    ],
)
def test_host_and_origin(headers, status):
    assert client(Access()).post("/x", headers=headers).status_code == status


def test_a_listed_name_is_served_behind_the_password():
    team = client(Access("0.0.0.0", "sésame", ["lab.example"]))
    assert team.get("/x", headers={"Host": "lab.example"}, auth=("anyone", "sésame")).status_code == 200
    assert team.get("/x", headers={"Host": "lab.example"}, auth=("anyone", "wrong")).status_code == 401
    assert team.get("/x", headers={"Host": "other.example"}, auth=("anyone", "sésame")).status_code == 400


def test_another_address_needs_a_password(cli, monkeypatch):
    monkeypatch.delenv("SOLVENCY_LAB_PASSWORD", raising=False)
    monkeypatch.setattr("waitress.create_server", lambda *_, **__: pytest.fail("the server was started"))
    status, _, message = cli("serve", "--host", "0.0.0.0")
    assert status == 2
    assert "SOLVENCY_LAB_PASSWORD" in message


def test_the_password_guards_every_route_but_the_health_check(home):
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))

    def status(url, **headers):
        try:
            return direct.open(urllib.request.Request(url, headers=headers)).status
        except urllib.error.HTTPError as error:
            return error.code

    with Server(home, SOLVENCY_LAB_PASSWORD="secret", DASH_DEBUG="true") as server:
        assert status(f"{server.url}/health") == 200
        for path in ("/", "/model", "/_dash-layout", "/_dash-dependencies", "/assets/style.css", "/health/x"):
            assert status(server.url + path) == 401, path
            assert status(server.url + path, Authorization="Basic OnNlY3JldA==") == 200, path
        page = direct.open(urllib.request.Request(server.url, headers={"Authorization": "Basic OnNlY3JldA=="})).read()
        assert b'"ui":false' in page
