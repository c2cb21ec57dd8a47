//! Every operation of every back end, against plain arithmetic.

use std::format;
use std::hint::black_box;
use std::string::ToString;
use std::vec::Vec;

use super::*;

struct CheckOperations;

fn to_lanes<V: Lanes>(vector: V) -> Vec<f32> {
    let mut values = [0.0; MAX_WIDTH];
    vector.store(&mut values);
    values[..V::WIDTH].to_vec()
}

impl Kernel for CheckOperations {
    type Output = ();

    fn run<V: Lanes>(self) {
        // Small integers, so that fused and unfused arithmetic are both exact.
        let a: [f32; MAX_WIDTH] = core::array::from_fn(|lane| (lane * 7 % 16 + 1) as f32);
        let b: [f32; MAX_WIDTH] = core::array::from_fn(|lane| (lane * 5 % 13 + 2) as f32);
        let (x, y) = (V::load(&a), V::load(&b));
        let compute_expected =
            |operation: fn(f32, f32) -> f32| (0..V::WIDTH).map(|i| operation(a[i], b[i])).collect::<Vec<_>>();

        assert_eq!(to_lanes((x + y) * (x - y) / y), compute_expected(|a, b| (a + b) * (a - b) / b));
        assert_eq!(to_lanes(x.mul_add(y, V::splat(3.0))), compute_expected(|a, b| a * b + 3.0));
        assert_eq!(to_lanes(x.neg_mul_add(y, x)), compute_expected(|a, b| a - a * b));
        assert_eq!(to_lanes((x - y).abs()), compute_expected(|a, b| (a - b).abs()));
        assert_eq!(to_lanes(x.min(y)), compute_expected(f32::min));
        assert_eq!(to_lanes(x.max(y).sqrt()), compute_expected(|a, b| a.max(b).sqrt()));
        for (actual, value) in to_lanes(x.twice_inverse_sqrt()).into_iter().zip(a) {
            // Newton's step squares a 12-bit estimate's error, which leaves a few roundings.
            assert!((actual * value.sqrt() / 2.0 - 1.0).abs() < 5e-7);
        }
        assert_eq!(x.less_than(y), (0..V::WIDTH).map(|i| Mask::from(a[i] < b[i]) << i).sum::<Mask>());
        assert_eq!(x.horizontal_max(), to_lanes(x).into_iter().fold(0.0, f32::max));
        let vectors = [x, y, x * y, x - y];
        assert_eq!(
            V::horizontal_maxima(vectors),
            vectors.map(|vector| to_lanes(vector).into_iter().fold(f32::MIN, f32::max))
        );
        assert_eq!(V::horizontal_sums(vectors), vectors.map(|vector| to_lanes(vector).iter().sum::<f32>()));

        let indices = a.map(|value| value as u32);
        let columns = V::gather(|row| [0, 1, 2, 3].map(|column| (10 * row + column) as f32), &indices);
        for (column, actual) in columns.into_iter().enumerate() {
            assert_eq!(to_lanes(actual), to_lanes(x * V::splat(10.0) + V::splat(column as f32)));
        }

        for mask in (0..1 << V::WIDTH).step_by(V::WIDTH / 16 * 96 + 1) {
            let selected: Vec<_> = (0..V::WIDTH).filter(|lane| mask >> lane & 1 == 1).map(|lane| a[lane]).collect();
            let (mut values, mut packed_indices) = ([0.0; MAX_WIDTH], [0; MAX_WIDTH]);
            x.pack(mask, &mut values);
            V::pack_indices(&indices, mask, &mut packed_indices);
            assert_eq!(values[..selected.len()], selected);
            assert_eq!(packed_indices.map(|index| index as f32)[..selected.len()], selected);
        }
    }
}

#[test]
fn every_back_end_computes_what_plain_arithmetic_does() {
    Backend::available().for_each(|backend| backend.run(CheckOperations));
}

struct CheckInverseRoots;

impl Kernel for CheckInverseRoots {
    type Output = ();

    fn run<V: Lanes>(self) {
        // The step is small enough to hit every entry of a CPU's table of estimates.
        for bits in (1e-30f32.to_bits()..1e30f32.to_bits()).step_by(9973) {
            let value = f32::from_bits(bits);
            let actual = V::splat(value).twice_inverse_sqrt().horizontal_max();
            // A few roundings, as for integers.
            assert!((f64::from(actual) * f64::from(value).sqrt() / 2.0 - 1.0).abs() < 5e-7, "{value}: {actual}");
            let approximate = V::splat(value).approximate_rsqrt().horizontal_max();
            // The x86 instruction set guarantees 1.5 * 2^-12.
            assert!((f64::from(approximate) * f64::from(value).sqrt() - 1.0).abs() < 3.7e-4, "{value}: {approximate}");
        }
    }
}

#[test]
fn inverse_roots_are_accurate_at_every_scale() {
    Backend::available().for_each(|backend| backend.run(CheckInverseRoots));
}

struct CheckNan;

impl Kernel for CheckNan {
    type Output = ();

    fn run<V: Lanes>(self) {
        let (nan, one) = (V::splat(black_box(f32::NAN)), V::splat(1.0));
        assert_eq!([nan.less_than(one), one.less_than(nan), one.less_than(one)], [0; 3]);
        assert_eq!([to_lanes(nan.min(one)), to_lanes(nan.max(one))], [to_lanes(one), to_lanes(one)]);
        assert!([one.min(nan), one.max(nan)].into_iter().flat_map(to_lanes).all(f32::is_nan));
    }
}

/// The tree traversal relies on this: the ratio of the radii of two single particles is 0 / 0.
#[test]
fn a_nan_fails_comparisons_and_so_selects_the_second_operand() {
    // On other CPUs, `wide` uses instructions with other rules for NaN.
    let follows_rule = |backend: &Backend| cfg!(target_arch = "x86_64") || backend.to_string() != "portable";
    Backend::available().filter(follows_rule).for_each(|backend| backend.run(CheckNan));
}

#[test]
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
fn the_baseline_finds_the_field_of_sources_at_one_point() {
    let sources = [2.0, 4.0, 7.0, 1.0 / 1024.0].map(|value| [value; 1024]);
    for compute_field in Backend::available().filter_map(baseline::pair_loop) {
        // The offset is (1, 2, 4), and so the softened distance is 5.
        let expected = [1.0 / 125.0, 2.0 / 125.0, 4.0 / 125.0, 1.0 / 5.0];
        for (actual, expected) in compute_field(&sources, [1.0, 2.0, 3.0], 4.0).into_iter().zip(expected) {
            // Up to 256 additions in a lane, whose roundings do not cancel among equal terms.
            assert!((actual / expected - 1.0).abs() < 1e-5, "{actual} {expected}");
        }
    }
}

#[test]
#[cfg(target_arch = "aarch64")]
fn arm_chooses_neon_and_keeps_the_others() {
    assert_eq!(Backend::best().to_string(), "neon");
    assert!(Backend::available().map(|backend| backend.to_string()).eq(["neon", "portable", "scalar"]));
}

#[test]
fn errors_name_the_back_ends() {
    let get_error = |name: &str| name.parse::<Backend>().unwrap_err().to_string();
    let unsupported = if cfg!(target_arch = "aarch64") { "avx2" } else { "neon" };
    assert!(
        get_error(unsupported)
            .ends_with(&format!("this CPU does not have {unsupported}; its best is {}", Backend::best()))
    );
    assert!(
        get_error("neno").ends_with("not one of auto, avx512, avx2, neon, portable, scalar; the nearest is `neon`")
    );
}

#[test]
fn back_ends_parse_from_their_names() {
    for backend in Backend::available() {
        assert_eq!(backend.to_string().parse(), Ok(backend));
    }
    assert_eq!("auto".parse(), Ok(Backend::best()));
    assert!("skalar".parse::<Backend>().unwrap_err().to_string().ends_with("the nearest is `scalar`"));
}
