"""Writes the tutorial's sample with pynbody: `python make.py` in this folder."""

import numpy as np
import pynbody

random = np.random.default_rng(1)
snapshot = pynbody.new(gas=5, dm=7, star=3, order="gas,dm,star")
snapshot.properties["a"] = 0.25
snapshot["pos"] = random.normal(size=(len(snapshot), 3))
snapshot["vel"] = random.normal(size=(len(snapshot), 3))
snapshot["mass"] = random.random(len(snapshot))
snapshot.write(fmt=pynbody.snapshot.tipsy.TipsySnap, filename="galaxy.tipsy")
