"""The test functions. The kinds make problems of them."""
