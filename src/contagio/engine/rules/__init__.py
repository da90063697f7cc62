"""The event loop for all that is not known in advance: triggers, isolation, layers and rewiring.

A link's wait is exponential, so it is drawn at an upper bound on its rate and then thinned: an
attempt succeeds with the chance that the rate at its moment bears to that bound. Where a bound
rises or a rate is set anew, what is pending is drawn again, which a wait without memory allows.

Until an intervention acts, the draws are those of the plain loop, so scenarios share them.
"""
