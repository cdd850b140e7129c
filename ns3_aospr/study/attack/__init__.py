"""The search for the attack that costs a router most. docs/reference/attack.md has the method.

`means` says what the attacker may do. `field`, `circuit` and `layouts` find places worth trying,
and `kinds` turns places and keys into jammers. `search` proposes attacks, `scoring` simulates
them, `playoff` picks the worst, and `contest` runs the whole and stores it.
"""
