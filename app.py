"""The dashboard: ``streamlit run app.py``."""

from pathlib import Path

import streamlit as st
from starlette.middleware import Middleware

from gofcore.ui import internals, shell
from gofcore.ui.runtime import server
from gofcore.ui.runtime.hosts import OwnNamesOnly
from gofcore.ui.runtime.proxies import RestorePort

internals.skip_search_for_components()
# The script that runs for each visitor lies elsewhere on purpose. Beside a folder named pages/,
# Streamlit would answer a fresh server's first visit to /bands with that file alone.
app = st.App(
    Path(shell.__file__),
    lifespan=server.lifespan,
    middleware=[Middleware(OwnNamesOnly), Middleware(RestorePort)],
)

if __name__ == "__main__":  # Run as a plain script, as Streamlit's AppTest does.
    shell.run()
