"""Streamlit's lookups of this computer's address are replaced, so nothing is sent."""

import gc
import os
import runpy
import sys

import pytest
from streamlit import net_util
from streamlit.testing.v1.util import patch_config_options
from streamlit.web import bootstrap
from streamlit.web.server.server_util import is_url_from_allowed_origins

from core.commands.dashboard import open_dashboard
from pages.state import internals


@pytest.fixture
def asked(monkeypatch):
    lookups = []
    monkeypatch.setattr(net_util, "get_external_ip", lambda: lookups.append("outside"))
    monkeypatch.setattr(net_util, "get_internal_ip", lambda: None)
    return lookups


@pytest.mark.parametrize("address", [None, "::"])
def test_the_welcome_of_a_server_for_everyone_asks_no_outside_host(asked, address, monkeypatch):
    monkeypatch.setattr(runpy, "run_module", lambda *_, **__: None)
    monkeypatch.setattr(gc, "disable", lambda: None)
    monkeypatch.setattr(sys, "argv", [])
    monkeypatch.setattr(os, "environ", dict(os.environ))
    open_dashboard(serve=True, address=address)
    settings = dict(flag[2:].split("=") for flag in sys.argv[3:])
    monkeypatch.setattr(bootstrap.config, "is_manually_set", lambda key: key in settings)

    with patch_config_options(settings):
        bootstrap._print_url(False)
        assert not asked
        del settings["browser.serverAddress"]
        bootstrap._print_url(False)
        assert asked


def test_a_page_from_an_unknown_origin_asks_no_outside_host(asked):
    assert not is_url_from_allowed_origins("http://elsewhere.invalid") and len(asked) == 1
    internals.ask_no_outside_host()
    assert not is_url_from_allowed_origins("http://elsewhere.invalid") and len(asked) == 1
