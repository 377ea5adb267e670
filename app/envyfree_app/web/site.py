"""The Flask application."""

import logging
import traceback
from fractions import Fraction

from flask import Flask, render_template, request
from flask.typing import ResponseReturnValue as Reply
from werkzeug.exceptions import HTTPException

import envyfree
from envyfree_app import limits
from envyfree_app.changing.solving.searches import Searches
from envyfree_app.dividing import Divider
from envyfree_app.forms.people import is_own_count
from envyfree_app.forms.sheets.questions import in_plain_words
from envyfree_app.forms.turns import STEPS
from envyfree_app.limits import Refusal
from envyfree_app.plans import words
from envyfree_app.plans.rulebook import bound_text
from envyfree_app.storage.store import Store
from envyfree_app.web import guards
from envyfree_app.web.groups import answering, downloads, editing, joining, keeping, organising, starting, swapping
from envyfree_app.web.groups.visits import GroupLink, Services
from envyfree_app.web.organiser import organiser_pages, zones
from envyfree_app.web.person import person_pages


def create_site(store: Store, divider: Divider) -> Flask:
    site, rates = Flask(__name__), guards.Rates()
    site.config.update(MAX_CONTENT_LENGTH=limits.UPLOAD_BYTES, MAX_FORM_MEMORY_SIZE=limits.UPLOAD_BYTES)
    site.jinja_env.trim_blocks = site.jinja_env.lstrip_blocks = True
    site.add_template_filter(_figure, "figure")
    site.before_request(guards.refuse_forged_posts)
    site.after_request(guards.add_headers)
    _add_groups(site, Services(store.database, Searches(divider.client), rates))
    site.register_blueprint(organiser_pages(store, divider, rates))
    site.register_blueprint(person_pages(store, rates))
    site.register_error_handler(Exception, _error_page)
    return site


def _add_groups(site: Flask, services: Services) -> None:
    site.extensions["groups"] = services
    site.url_map.converters["group"] = GroupLink
    for module in (starting, organising, editing, keeping, joining, answering, swapping, downloads):
        site.register_blueprint(module.pages)
    for helper in (
        words.count,
        words.day_text,
        words.due,
        words.figure,
        words.listed,
        words.money,
        bound_text,
        is_own_count,
        zones,
    ):
        site.add_template_global(helper)
    site.jinja_env.globals.update(WEEKDAYS=words.WEEKDAYS, STEPS=STEPS, limits=limits)
    site.add_template_filter(in_plain_words, "plain")


def _figure(text: str) -> str:
    return f"{float(min(Fraction(text), Fraction(10**99))):.4g}"


def _error_page(error: Exception) -> Reply:
    if isinstance(error, HTTPException):
        message = "That is larger than the 1 MB that can be sent." if error.code == 413 else error.description
        headers = [(key, value) for key, value in error.get_headers() if key != "Content-Type"]
        return render_template("message.html", title=error.name, message=message), error.code or 500, headers
    if isinstance(error, Refusal):
        return render_template("message.html", title="That did not work", message=str(error)), 409
    if isinstance(error, envyfree.UnavailableError):
        message = "The division server cannot be reached. Try again in a minute."
        return render_template("message.html", title="That did not work", message=message), 503
    # Neither the path, which is a link, nor the error's text, which may hold a value.
    place = "".join(traceback.format_tb(error.__traceback__))
    logging.getLogger(__name__).error("%s in %s\n%s", type(error).__name__, request.endpoint, place)
    return render_template("message.html", title="Something went wrong", message="Nothing was changed. Try again."), 500
