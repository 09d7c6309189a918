"""Figures and the PDF, from the warehouse alone."""

from pipeqra.compat import keep_old_paths

keep_old_paths(__name__)
