"""The Flask application."""

import logging
import traceback
from fractions import Fraction

from flask import Flask, render_template, request
from flask.typing import ResponseReturnValue as Reply
from werkzeug.exceptions import HTTPException

from envyfree_app import limits
from envyfree_app.dividing import Divider
from envyfree_app.storage.store import Store
from envyfree_app.web import guards
from envyfree_app.web.organiser import organiser_pages
from envyfree_app.web.person import person_pages


def create_site(store: Store, divider: Divider) -> Flask:
    site, rates = Flask(__name__), guards.Rates()
    site.config.update(MAX_CONTENT_LENGTH=limits.UPLOAD_BYTES, MAX_FORM_MEMORY_SIZE=limits.UPLOAD_BYTES)
    site.jinja_env.trim_blocks = site.jinja_env.lstrip_blocks = True
    site.add_template_filter(_figure, "figure")
    site.before_request(guards.refuse_forged_posts)
    site.after_request(guards.add_headers)
    site.register_blueprint(organiser_pages(store, divider, rates))
    site.register_blueprint(person_pages(store, rates))
    site.register_error_handler(Exception, _error_page)
    return site


def _figure(text: str) -> str:
    return f"{float(min(Fraction(text), Fraction(10**99))):.4g}"


def _error_page(error: Exception) -> Reply:
    if isinstance(error, HTTPException):
        message = "That is larger than the 1 MB that can be sent." if error.code == 413 else error.description
        headers = [(key, value) for key, value in error.get_headers() if key != "Content-Type"]
        return render_template("message.html", title=error.name, message=message), error.code or 500, headers
    # Neither the path, which is a link, nor the error's text, which may hold a value.
    place = "".join(traceback.format_tb(error.__traceback__))
    logging.getLogger(__name__).error("%s in %s\n%s", type(error).__name__, request.endpoint, place)
    return render_template("message.html", title="Something went wrong", message="Nothing was changed. Try again."), 500
