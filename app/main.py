"""What `panel serve app` runs for each session."""

import panel as pn

from .server.document import fill_document
from .server.hosted import hosted_hub

fill_document(hosted_hub(), pn.state.curdoc)
