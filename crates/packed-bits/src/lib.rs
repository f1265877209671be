//! Word operations, bit rows and bit matrices with a fast transpose.
