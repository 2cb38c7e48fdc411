"""Fourier spectra of strong motion, and the sources and stresses that Trifunac (1997) infers from them."""
