"""Holds a day's fills and quotes against its inputs. It imports nothing from the engine.

It is no second engine. It never says what should have happened, only that what did happen broke a
rule, and where the records leave room for doubt it says nothing.
"""
