//! Checks that a dataset's values are all present and can be decompressed, before any is read.
//!
//! HDF5 returns the fill value for a region whose source file is missing, which would put those particles at the
//! origin.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use rust_hdf5::{DatasetAccess, H5Dataset, H5File, Hyperslab, Selection, StorageLayout, VirtualMapping};

use crate::hdf5::{REPACK_ADVICE, check_chunk_shape, check_element_size, count_elements};

/// Deflate, shuffle, Fletcher-32, szip, n-bit, scale-offset and h5py's LZF.
const SUPPORTED_FILTERS: [u16; 7] = [1, 2, 3, 4, 5, 6, 32000];
/// The most common filters that need a plug-in, with their registered IDs.
const PLUG_IN_FILTERS: [(u16, &str); 7] = [
    (307, "bzip2"),
    (32001, "Blosc"),
    (32004, "LZ4"),
    (32008, "bitshuffle"),
    (32013, "ZFP"),
    (32015, "Zstandard"),
    (32026, "Blosc2"),
];
/// A virtual dataset may have virtual sources. The limit stops a corrupt file that refers to itself.
const MAX_SOURCE_DEPTH: u32 = 2;

pub fn open_file(path: &Path) -> Result<H5File> {
    // Many cluster file systems have no locks.
    H5File::options().no_locking().open(path).context("the HDF5 file is damaged or cut short")
}

pub fn open_dataset(file: &H5File, name: &str) -> rust_hdf5::Result<H5Dataset> {
    file.dataset_with(name, DatasetAccess::new().efile_prefix("${ORIGIN}"))
}

/// Checks the storage of `dataset`, and of its sources if it is virtual. `path` is the dataset's file.
pub fn check_dataset(dataset: &H5Dataset, path: &Path) -> Result<()> {
    check_recursively(dataset, path, count_elements(&dataset.shape()?), 0)
}

/// `requested_count` is the element count of the top-level dataset, and `depth` counts the virtual datasets above
/// `dataset`.
fn check_recursively(dataset: &H5Dataset, path: &Path, requested_count: u64, depth: u32) -> Result<()> {
    let (size, shape) = (dataset.element_size(), dataset.shape()?);
    check_element_size(size as u64, 16)?;
    check_chunk_shape(&dataset.chunk_dims().unwrap_or_default(), requested_count)?;
    if let Some(filter) = dataset.filters()?.iter().find(|filter| !SUPPORTED_FILTERS.contains(&filter.id)) {
        let name = PLUG_IN_FILTERS.iter().find(|(id, _)| *id == filter.id).map_or("a plug-in", |(_, name)| name);
        bail!(
            "the dataset is compressed with {name} (HDF5 filter {}); {REPACK_ADVICE}, with HDF5_PLUGIN_PATH set to \
             the directory of that filter, such as the `PLUGIN_PATH` of Python's hdf5plugin",
            filter.id
        );
    }
    check_external_files(dataset, path, count_elements(&shape).saturating_mul(size as u64))?;
    if dataset.storage_layout()? != StorageLayout::Virtual {
        return Ok(());
    }
    ensure!(depth < MAX_SOURCE_DEPTH, "virtual datasets are nested more than {MAX_SOURCE_DEPTH} deep; {REPACK_ADVICE}");
    let mut mapped_count = 0_u64;
    for mapping in dataset.virtual_mappings()? {
        let VirtualMapping { source_file_name: file, source_dset_name: name, .. } = &mapping;
        check_source(dataset, &mapping, path, requested_count, depth)
            .with_context(|| format!("the source {name} in {file}"))?;
        mapped_count = mapped_count.saturating_add(count_selected(&mapping.virtual_selection, &shape));
    }
    ensure!(
        mapped_count >= count_elements(&shape),
        "the virtual dataset has sources for only {mapped_count} of its {} values",
        count_elements(&shape)
    );
    Ok(())
}

fn check_source(
    dataset: &H5Dataset,
    mapping: &VirtualMapping,
    path: &Path,
    requested_count: u64,
    depth: u32,
) -> Result<()> {
    let (file, path) = match mapping.source_file_name.as_str() {
        "." => (dataset.file(), path.into()),
        name if name.contains("%b") => bail!("the file name is a pattern; {REPACK_ADVICE}"),
        name => {
            let source_path = resolve_source_file(path, name).context("the file is missing")?;
            (open_file(&source_path)?, source_path)
        }
    };
    let source = open_dataset(&file, &mapping.source_dset_name)?;
    let shape = source.shape()?;
    let (available_count, required_count) =
        (count_elements(&shape), count_selected(&mapping.virtual_selection, &dataset.shape()?));
    let is_unlimited = mapping.source_selection.unlim_dim().is_some();
    let last = mapping.source_selection.bounds().map(|(_, last)| last).unwrap_or_default();
    let is_large_enough =
        available_count >= required_count && last.iter().zip(&shape).all(|(last, length)| last < length);
    ensure!(
        is_unlimited || is_large_enough,
        "the source's shape {shape:?} is smaller than the virtual dataset's selection"
    );
    check_recursively(&source, &path, requested_count, depth + 1)
}

/// Finds the file `name` that the file at `path` refers to, in the directories that HDF5 searches.
fn resolve_source_file(path: &Path, name: &str) -> Option<PathBuf> {
    let name = Path::new(name);
    let resolve_sibling = |name: &Path| path.with_file_name("").join(name);
    [resolve_sibling(name), name.into(), resolve_sibling(name.file_name()?.as_ref())]
        .into_iter()
        .find(|candidate| candidate.is_file())
}

fn check_external_files(dataset: &H5Dataset, path: &Path, mut remaining_size: u64) -> Result<()> {
    for segment in dataset.external_files()? {
        let (file, used_size) = (path.with_file_name("").join(&segment.name), segment.size.min(remaining_size));
        let size = file.metadata().with_context(|| format!("the dataset's values are in {}", file.display()))?.len();
        ensure!(file.is_file() && size.saturating_sub(segment.offset) >= used_size, "{} is cut short", file.display());
        remaining_size -= used_size;
    }
    Ok(())
}

fn count_selected(selection: &Selection, shape: &[u64]) -> u64 {
    match selection {
        Selection::None => 0,
        Selection::All => count_elements(shape),
        Selection::Points(list) => list.points.len() as u64,
        Selection::Hyperslab { form: Hyperslab::Regular(slab), .. } => {
            count_elements(&slab.count).saturating_mul(count_elements(&slab.block))
        }
        Selection::Hyperslab { form: Hyperslab::Blocks(blocks), .. } => {
            let compute_length = |(first, last): (&u64, &u64)| last.saturating_sub(*first).saturating_add(1);
            let sizes = blocks
                .iter()
                .map(|block| count_elements(&Vec::from_iter(block.start.iter().zip(&block.end).map(compute_length))));
            sizes.fold(0, u64::saturating_add)
        }
    }
}
