//! The light of a population of stars, and of the hydrogen that it ionises.

/// Luminosities in the bands R, V and B, each in units of the Sun's. They are shown as red, green and blue.
pub type Bands = [f32; 3];

/// The age in Myr, V light per mass, R/V and B/V. From the PARSEC isochrones (Bressan et al. 2012) for a Kroupa mass
/// function and Z = 0.0147, as pynbody tabulates them.
const POPULATIONS: [[f32; 4]; 8] = [
    [4.0, 78.0, 0.69, 2.04],
    [11.0, 31.0, 0.77, 1.87],
    [32.0, 12.5, 0.86, 1.70],
    [126.0, 4.9, 0.86, 1.54],
    [355.0, 2.5, 0.85, 1.49],
    [1000.0, 1.12, 0.98, 1.15],
    [2800.0, 0.42, 1.16, 0.86],
    [11_200.0, 0.127, 1.26, 0.76],
];

/// The stars that ionise hydrogen live for about this many Myr.
const IONISING_AGE: f32 = 10.0;
/// H-alpha has 1.9e41 erg/s for each Msun/yr of star formation. Spread over 10 Myr, that is 5 Lsun for each Msun, or 30
/// times the Sun's light in the R band, which holds a sixth of it.
const H_ALPHA_PER_MASS: f32 = 30.0;
/// H-beta and the later lines fall in the B band, and the lines of oxygen in V.
const NEBULA_COLOUR: Bands = [1.0, 0.24, 0.36];
/// Photographs of galaxies add a long exposure through an H-alpha filter. This is its weight.
const NARROW_BAND_GAIN: f32 = 12.0;

/// The light of one Msun of stars at `age` in Myr: a power law between the rows of `POPULATIONS`, and constant beyond
/// them.
pub fn compute_light_per_mass(age: f32) -> Bands {
    let next = POPULATIONS.partition_point(|row| row[0] < age).clamp(1, POPULATIONS.len() - 1);
    let (younger, older) = (POPULATIONS[next - 1], POPULATIONS[next]);
    let fraction = ((age / younger[0]).ln() / (older[0] / younger[0]).ln()).clamp(0.0, 1.0);
    let visual = younger[1] * (older[1] / younger[1]).powf(fraction);
    let interpolate_ratio = |column: usize| younger[column] + fraction * (older[column] - younger[column]);
    [visual * interpolate_ratio(2), visual, visual * interpolate_ratio(3)]
}

/// The nebular emission around one Msun of stars at `age` in Myr. It fades around 10 Myr, and is `None` from 15 Myr on.
pub fn compute_nebula_per_mass(age: f32) -> Option<Bands> {
    let strength = (1.5 - age / IONISING_AGE).min(1.0);
    (strength > 0.0).then(|| NEBULA_COLOUR.map(|fraction| fraction * strength * H_ALPHA_PER_MASS * NARROW_BAND_GAIN))
}
