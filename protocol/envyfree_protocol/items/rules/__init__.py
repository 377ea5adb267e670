"""A file for each rule, which says it as rows of whole numbers.

What has happened may break a rule of today. So a rule says what it forbids with `at_most`, which gives way exactly as
far as the past forces it to.
"""

from envyfree_protocol.items.problem import Rule
from envyfree_protocol.items.rules.apart import Apart
from envyfree_protocol.items.rules.breaks import Break
from envyfree_protocol.items.rules.level import Level
from envyfree_protocol.items.rules.limit import Limit
from envyfree_protocol.items.rules.need import Need
from envyfree_protocol.items.rules.pin import Pin
from envyfree_protocol.items.rules.rest import Rest
from envyfree_protocol.items.rules.run import Run
from envyfree_protocol.items.rules.together import Together

RULES: dict[str, type[Rule]] = {
    rule.__name__.lower(): rule for rule in (Level, Limit, Rest, Run, Break, Need, Pin, Together, Apart)
}
