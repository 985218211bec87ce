"""The demo data sets, and what each one shows."""

from gofcore.ui import widgets
from gofcore.ui.panels import gallery

widgets.answer("Real data sets, each chosen for one thing that it shows.")
gallery.draw()
