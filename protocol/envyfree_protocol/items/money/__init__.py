"""Payments that leave the least envy, and among those make the worst-off person as well off as can be.

Write u for what a person's own share leaves her after her payment, per unit of her weight. No envy of j by i then says
that u[i] is at least u[j] plus a constant, whatever the weights. So all comes down to longest paths in a graph of
people, in exact numbers.
"""
