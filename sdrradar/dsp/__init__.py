"""Fast numerical kernels that know nothing of radar: FFTs, interpolation and linear algebra."""
