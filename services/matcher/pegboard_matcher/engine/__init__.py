"""The rule book: no I/O, no clock, no float and no unseeded randomness.

Every rule is written once, for a buy. Inside the engine a price is *signed*: a sell's is negated,
so that on either side a higher number is more aggressive. `market.View` has the vocabulary.
"""
