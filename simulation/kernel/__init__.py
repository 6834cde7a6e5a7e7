"""The compiled core: vector arithmetic, noise, motion on the sawtooth and the stepping loop."""
