//! What our structures are measured against, written as well as we can write it.

pub mod descent;
pub mod euler_tour;
pub mod parent_walk;
pub mod scan;
