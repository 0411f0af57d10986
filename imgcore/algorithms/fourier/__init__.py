"""The discrete Fourier transform, filters in its domain, and pictures of both."""
