//! Atomic file writes: a file is either complete or absent, even if the program is killed or the disk fills.
//!
//! A file that is replaced keeps its permissions.

mod kind;

use std::ffi::OsStr;
use std::fs::{self, File, Metadata};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow};
pub use kind::{FileKind, ProtectedFile, check_replaceable};
use tempfile::TempPath;

const PARTIAL_SUFFIX: &str = ".partial";

/// Writes or replaces a file. Fails with [`ProtectedFile`] if `path` is read-only or holds another kind of file.
pub fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    write_with(path, |file| Ok(file.write_all(bytes)?))
}

/// Like [`write`], for content that `write_content` generates incrementally.
pub fn write_with(path: &Path, write_content: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    if is_stream(path) {
        let write_through = || write_buffered(&File::create(path)?, write_content);
        return write_through().map_err(|error| describe_error(path, error));
    }
    let staged = StagedFile::new(path, write_content)?;
    check_replaceable(path, FileKind::from_file(&staged.temporary_path)?)?;
    staged.commit()
}

/// Replaces a file whose name Trifid has chosen, without a check of its kind, since a corrupt file has none.
///
/// `before_rename` is called once the new content is on the disk. A symbolic link is replaced, not followed.
pub fn replace(
    path: &Path,
    write_content: impl FnOnce(&mut dyn Write) -> Result<()>,
    before_rename: impl FnOnce() -> io::Result<()>,
) -> Result<()> {
    let staged =
        StagedFile::for_destination(path.into(), write_content).map_err(|error| describe_error(path, error))?;
    before_rename().map_err(|error| describe_error(path, error.into()))?;
    staged.commit()
}

/// Whether `name` is that of a temporary file, which a killed write leaves behind.
pub fn is_partial(name: &OsStr) -> bool {
    name.to_str().is_some_and(|name| name.starts_with('.') && name.ends_with(PARTIAL_SUFFIX))
}

/// New content that is on the disk under a temporary name. A drop leaves the destination unchanged.
pub struct StagedFile {
    temporary_path: TempPath,
    destination: PathBuf,
}

impl StagedFile {
    /// If `path` is a symbolic link, the destination is its target.
    pub fn new(path: &Path, write_content: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<Self> {
        let stage = || Self::for_destination(resolve_link(path)?, write_content);
        stage().map_err(|error| describe_error(path, error))
    }

    fn for_destination(destination: PathBuf, write_content: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<Self> {
        // The name is hidden from scripts that watch for `snapshot_*`, and random since process IDs repeat across
        // hosts.
        let temporary = tempfile::Builder::new()
            .prefix(".")
            .suffix(PARTIAL_SUFFIX)
            .make_in(get_directory(&destination), |path| File::create_new(path))?;
        if let Some(original) = fs::metadata(&destination).ok().filter(Metadata::is_file) {
            copy_permissions(&original, temporary.as_file())?;
        }
        write_buffered(temporary.as_file(), write_content)?;
        temporary.as_file().sync_all()?;
        Ok(Self { temporary_path: temporary.into_temp_path(), destination })
    }

    /// Renames the temporary file to the destination.
    pub fn commit(self) -> Result<()> {
        let Self { temporary_path, destination } = self;
        temporary_path.persist(&destination).map_err(|failure| describe_error(&destination, failure.error.into()))?;
        // Makes the new name survive a power cut, on the systems that can sync a directory.
        _ = File::open(get_directory(&destination)).and_then(|directory| directory.sync_all());
        Ok(())
    }
}

/// Whether `path` is a pipe, a device or an open file descriptor, which a rename would replace instead of writing to
/// it.
fn is_stream(path: &Path) -> bool {
    let is_descriptor = ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc"].iter().any(|name| path.starts_with(name));
    is_descriptor || fs::metadata(path).is_ok_and(|metadata| !metadata.is_file())
}

/// The file that `path` points to, which need not exist yet.
fn resolve_link(path: &Path) -> io::Result<PathBuf> {
    let Ok(target) = fs::read_link(path) else { return Ok(path.into()) };
    match fs::canonicalize(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => resolve_link(&get_directory(path).join(target)),
        resolved => resolved,
    }
}

fn get_directory(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn copy_permissions(original: &Metadata, file: &File) -> io::Result<()> {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        // Only a member of the group may assign it, and only root the owner.
        _ = fchown(file, None, Some(original.gid()));
        _ = fchown(file, Some(original.uid()), None);
    }
    // File systems without permissions reject the call, but report the same ones for all files.
    if file.metadata()?.permissions() != original.permissions() {
        file.set_permissions(original.permissions())?;
    }
    Ok(())
}

fn write_buffered(file: &File, write_content: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    let mut writer = BufWriter::new(file);
    write_content(&mut writer)?;
    Ok(writer.flush()?)
}

fn describe_error(path: &Path, error: anyhow::Error) -> anyhow::Error {
    let is_size_limit = error.downcast_ref::<io::Error>().is_some_and(|error| error.kind() == ErrorKind::FileTooLarge);
    let error = if is_size_limit { anyhow!("{error:#}; `ulimit -f` shows the file size limit") } else { error };
    error.context(WriteFailure(path.into()))
}

/// The context of every error of a write.
#[derive(Debug)]
pub struct WriteFailure(PathBuf);

impl std::fmt::Display for WriteFailure {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(out, "cannot write {}", self.0.display())
    }
}

#[cfg(test)]
mod tests {
    use anyhow::bail;

    use super::*;

    const PNG: &[u8] = b"\x89PNG\r\n\x1a\n\0";

    #[test]
    fn a_failed_or_rejected_write_leaves_only_the_original() {
        let directory = tempfile::tempdir().unwrap();
        let path = directory.path().join("picture");
        write(&path, PNG).unwrap();
        assert!(write(&path, b"x,y\n1,2\n").unwrap_err().is::<ProtectedFile>());
        assert!(write_with(&path, |_| bail!("the disk is full")).unwrap_err().is::<WriteFailure>());
        assert_eq!((fs::read(&path).unwrap(), fs::read_dir(&directory).unwrap().count()), (PNG.into(), 1));
    }

    #[cfg(unix)]
    #[test]
    fn links_and_permissions_are_preserved() {
        use std::os::unix::fs::{PermissionsExt, symlink};

        let directory = tempfile::tempdir().unwrap();
        let [target, link] = ["target", "link"].map(|name| directory.path().join(name));
        symlink("target", &link).unwrap();
        write(&link, b"1,2\n").unwrap();
        for (mode, content) in [(0o600, "3,4\n"), (0o666, "5,6\n")] {
            fs::set_permissions(&target, fs::Permissions::from_mode(mode)).unwrap();
            write(&link, content.as_bytes()).unwrap();
            assert_eq!(fs::metadata(&target).unwrap().permissions().mode() & 0o777, mode);
            assert_eq!(fs::read_to_string(&target).unwrap(), content);
        }
        assert!(link.is_symlink() && write(&link, PNG).unwrap_err().is::<ProtectedFile>());
        fs::set_permissions(&target, fs::Permissions::from_mode(0o444)).unwrap();
        assert!(write(&target, b"7,8\n").unwrap_err().to_string().contains("read-only"));
    }
}
