//! A predecessor search in each colour's Euler tour.
