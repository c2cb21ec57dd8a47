//! The supernova shell that breaks up a star-forming cloud (Harfst et al. 2006, Sect. 2.7, Eqs. 7 and 8).
//!
//! In a cloud whose density falls as 1/r, a steady power drives a shell to `r = 0.918 (Edot / rho1)^(1/4) t^(3/4)`,
//! with `rho1 = m / r_cloud^2`. Its speed is `0.75 r / t`. The cloud breaks up when the shell reaches its edge.
//!
//! Supernovae are not steady, and the paper does not say what it takes for `Edot`. Here `t` counts from the cluster's
//! birth and `Edot = E(<t) / t`. Breakup then uses the paper's "0.1 to 5%" of the cluster's energy.

use crate::physics::stellar::Population;
use crate::section;

/// This many bisections shrink the bracket to the rounding error.
const BISECTION_COUNT: usize = 56;

section! {
    /// The supernova shell that breaks up a star-forming cloud.
    #[needs("star_formation.enabled" == "true")]
    #[needs("fragmentation.enabled" == "true")]
    pub(crate) struct ShellParameters in "shell" {
        /// Coefficient of the shell's radius. A larger one breaks clouds up sooner, and leaves more energy for the gas.
        coefficient: f64 = number(0.918, 0.1..=10.0),
    }
}

section! {
    /// The breakup of such a cloud into four.
    #[needs("star_formation.enabled" == "true")]
    pub(crate) struct FragmentationParameters in "fragmentation" {
        /// Whether supernovae break up the cloud in which they formed. If not, it stays whole and waits again.
        enabled: bool = switch(true),
    }
}

/// The shell as it reaches the edge of its cloud.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Breakup {
    /// Time since the cluster's birth.
    pub age: f64,
    pub radius: f64,
    pub speed: f64,
}

/// When and how one real cloud breaks up; `None` if its cluster gives no energy. `cloud_mass` includes the cluster.
pub(crate) fn compute_breakup(
    cloud_mass: f64,
    cloud_radius: f64,
    cluster_mass: f64,
    population: &Population,
    shell: &ShellParameters,
) -> Option<Breakup> {
    let compute_energy_until = |age| cluster_mass * population.supernova_energy(age);
    let total_energy = compute_energy_until(population.last_supernova_age());
    if total_energy <= 0.0 {
        return None;
    }
    // The shell is at the edge when E(<t) t^2, which is monotonic, reaches `threshold`.
    let threshold = cloud_mass * cloud_radius * cloud_radius / libm::pow(shell.coefficient, 4.0);
    let mut min_age = population.first_supernova_age();
    let mut max_age = population.last_supernova_age().max(libm::sqrt(threshold / total_energy));
    for _ in 0..BISECTION_COUNT {
        let age = 0.5 * (min_age + max_age);
        if compute_energy_until(age) * age * age < threshold {
            min_age = age;
        } else {
            max_age = age;
        }
    }
    Some(Breakup { age: max_age, radius: cloud_radius, speed: 0.75 * cloud_radius / max_age })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::physics::clouds::CloudParameters;
    use crate::physics::stellar::StellarParameters;
    use crate::units::{ERG, GRAM, MSUN, MYR, SECOND};

    fn make_population(supernova_erg: f64) -> Population {
        Population::new(&StellarParameters { supernova_energy: supernova_erg * ERG, ..Default::default() }).unwrap()
    }

    fn break_up_cloud(msun: f64, efficiency: f64, population: &Population) -> Option<Breakup> {
        let mass = msun * MSUN;
        compute_breakup(
            mass,
            CloudParameters::default().compute_radius(mass),
            efficiency * mass,
            population,
            &Default::default(),
        )
    }

    /// Compares with a solution that uses the IMF in closed form: age, speed, and fraction of the energy used.
    fn assert_breakup(msun: f64, efficiency: f64, [myr, speed, fraction]: [f64; 3]) {
        // The reference solution takes 1.989e33 g for the Sun and 3.156e7 s for the year, which rescales energy and
        // speed.
        let (reference_sun, reference_year) = (1.989e33 * GRAM / MSUN, 3.156e13 * SECOND / MYR);
        let population = make_population(2e50 * reference_year * reference_year / reference_sun);
        let found = break_up_cloud(msun, efficiency, &population).unwrap();
        let used_fraction = population.supernova_energy(found.age) / population.supernova_energy(f64::INFINITY);
        for (found, expected) in
            [(found.age / MYR, myr), (found.speed / reference_year, speed), (used_fraction, fraction)]
        {
            // The result and the efficiency put in have five digits, so each is rounded by up to 5e-5.
            assert!((found / expected - 1.0).abs() < 1e-4, "{msun} Msun: found {found}, expected {expected}");
        }
    }

    #[test]
    fn light_and_heavy_clouds_break_up_as_the_formula_says() {
        assert_breakup(2.5e4, 0.084797, [3.2958, 1.7589, 0.0017312]);
        assert_breakup(1e6, 0.1351, [3.9908, 9.1872, 0.029644]);
        assert_breakup(1e7, 0.10637, [6.8829, 16.845, 0.12658]);
    }

    #[test]
    #[ignore = "reads a reference table that is not in the repository"]
    fn breakups_match_the_whole_table() {
        for row in crate::testing::read_reference_table("fragmentation_reference.csv") {
            assert_breakup(row["m_cloud_Msun"], row["epsilon"], [row["C_t_Myr"], row["C_v_kms"], row["C_f"]]);
        }
    }

    #[test]
    fn a_weak_shell_arrives_after_the_last_supernova_with_a_fifth_of_the_energy() {
        let population = make_population(1e46);
        let shell = break_up_cloud(1e6, 0.1, &population).unwrap();
        assert!(shell.age > population.last_supernova_age());
        // The paper's "20%" is 0.75^2 0.918^4 / 2 = 0.1997.
        let kinetic_fraction = 0.5 * shell.speed * shell.speed / (0.1 * population.supernova_energy(shell.age));
        assert!((kinetic_fraction - 0.1997).abs() < 5e-5);
    }

    #[test]
    fn without_energy_there_is_no_breakup() {
        assert_eq!(break_up_cloud(1e6, 0.1, &make_population(0.0)), None);
        assert_eq!(break_up_cloud(1e6, 0.0, &make_population(2e50)), None);
    }
}
