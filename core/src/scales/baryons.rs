//! The kinds of particle that make up a galaxy's visible part.

use crate::particles::Kind;

/// Every kind but dark matter. Maps are framed around these kinds, since a dark halo is far larger than its galaxy.
pub const BARYONS: &[Kind] = &{
    let mut kinds = [Kind::DarkMatter; Kind::COUNT - 1];
    let mut index = 0;
    while index < kinds.len() {
        kinds[index] = Kind::ALL[if index < Kind::DarkMatter as usize { index } else { index + 1 }];
        index += 1;
    }
    kinds
};
