//! Keeps a result from replacing a file that it was made from.

use std::path::{Path, PathBuf};

use crate::error::{Error, ErrorKind, Result};

/// Refuses an `output` that is one of the files `read`, by any path or link.
pub fn refuse_overwrite(output: &Path, read: &[PathBuf]) -> Result<()> {
    let is_read =
        |own: PathBuf| own.is_file() && read.iter().any(|file| file.canonicalize().is_ok_and(|file| file == own));
    if output.canonicalize().is_ok_and(is_read) {
        return Err(Error::new(ErrorKind::File, format!("cannot write {}: it is also an input", output.display())));
    }
    Ok(())
}
