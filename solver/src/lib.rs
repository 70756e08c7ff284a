//! Exact and approximate algorithms for max-weighted point sweep coverage on lines.
