"""`sdrradar study`: the paper's `experiments`, and the `framework` that runs them."""
