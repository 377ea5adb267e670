"""The search. It is seeded and bounded by work, never by the clock, so a busy machine gives the same result.

Floats propose, by a linear program, by trades between two people, or by solving a part again. A proposal counts only if
it keeps the rules and is better by the exact values of the aims.
"""
