//! The HLA's data encodings.
