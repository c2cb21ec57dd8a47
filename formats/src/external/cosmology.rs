//! Distinguishes a cosmological box from an isolated system.
//!
//! Density parameters alone are no evidence: DICE and many parameter files set them for isolated galaxies.

use super::{ExternalFile, Format};

/// The cosmological parameters of a header. A missing one is zero.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Cosmology {
    /// The comoving-integration flag, which only newer codes record.
    pub is_comoving: Option<bool>,
    pub redshift: f64,
    /// Gadget stores the scale factor in the header's time field.
    pub scale_factor: f64,
    pub omega_matter: f64,
    pub hubble_parameter: f64,
    pub box_size: f64,
}

impl Cosmology {
    /// The tolerance allows for headers that round both values to a few digits.
    fn scale_factor_matches_redshift(self) -> bool {
        (self.scale_factor * (1.0 + self.redshift) - 1.0).abs() <= 1e-3
    }

    /// Whether times may be scale factors. A galaxy extracted from a cosmological box keeps that convention.
    pub(super) fn may_use_scale_factors(self) -> bool {
        self.is_comoving
            .unwrap_or(self.scale_factor_matches_redshift() && (self.omega_matter > 0.0 || self.redshift > 0.0))
    }
}

impl ExternalFile {
    /// The reason why the file counts as a cosmological box, or `None` for an isolated system.
    pub fn find_cosmological_evidence(&self) -> Option<String> {
        let Cosmology { is_comoving, redshift, omega_matter, box_size, .. } = self.cosmology;
        if let Some(is_comoving) = is_comoving {
            return is_comoving.then(|| "its header says that the coordinates are comoving".into());
        }
        if self.format == Format::Tipsy {
            let is_box = self.time > 0.0 && self.time < 1.01 && self.fills_cube(-0.5, 1.0);
            return is_box.then(|| format!("it fills tipsy's unit box, at the scale factor {:.4}", self.time));
        }
        if !self.cosmology.scale_factor_matches_redshift() {
            None
        } else if redshift > 1e-3 {
            Some(format!("its time is the scale factor of its redshift, {redshift:.3}"))
        } else {
            // An isolated run also passes the time 1 with a redshift of 0.
            let is_box = omega_matter > 0.0 && self.fills_cube(0.0, box_size);
            is_box.then(|| format!("it fills a box of size {box_size} at redshift 0, with Omega0 = {omega_matter}"))
        }
    }

    /// Whether all particles lie in the cube of side `size` that starts at `min_coordinate`, and occupy all eight
    /// corners.
    fn fills_cube(&self, min_coordinate: f64, size: f64) -> bool {
        let mut is_corner_reached = [false; 8];
        for row in &self.rows {
            // From -1 to 1 across the cube.
            let scaled = row.position.to_array().map(|x| 2.0 * (x - min_coordinate) / size - 1.0);
            if !scaled.iter().all(|x| x.abs() < 1.01) {
                return false;
            }
            // A corner is the region outside the inscribed sphere, with a margin.
            if scaled.iter().map(|x| x * x).sum::<f64>() > 1.2 {
                is_corner_reached[scaled.iter().fold(0, |corner, x| 2 * corner + usize::from(*x > 0.0))] = true;
            }
        }
        is_corner_reached == [true; 8]
    }
}
