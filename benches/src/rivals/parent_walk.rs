//! A walk up the parents.
