"""Holds a day's fills and quotes against its inputs. It imports nothing from the engine.

It is no second engine. It matches no orders, and only says that what did happen broke a rule. Where
the records leave room for doubt, it counts the case as not judged.
"""
