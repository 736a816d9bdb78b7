//! A library's files as one text: unpacked, and with each `include_file` filled in.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use adder_base::quoted;
use flate2::read::MultiGzDecoder;

use super::syntax::includes;
use adder_base::Fault;

/// Unpacked. Libraries with current-source tables reach a few hundred MB.
const MAX_BYTES: usize = 1 << 30;
/// Real libraries pack to a tenth or so. A file may unpack to this many times its size, or to the second figure.
const MAX_PACKING: usize = 100;
const FREELY_UNPACKED: usize = 32 << 20;
const GZIP_MAGIC: [u8; 2] = [0x1f, 0x8b];
const MAX_INCLUDES: usize = 1 << 14;
const MAX_INCLUDE_DEPTH: usize = 16;

#[derive(Default)]
pub(super) struct Text {
    pub(super) text: String,
    /// Each line from which on the text is that of another file, with that file and its own line.
    origins: Vec<(usize, Option<PathBuf>, usize)>,
    lines: usize,
    /// Of all files, each counted once.
    sizes: std::collections::BTreeMap<PathBuf, usize>,
}

pub(super) fn load(path: &Path) -> Result<String, Fault> {
    let cannot = |why: &dyn std::fmt::Display| Fault::new(format!("cannot read {}: {why}", path.display()));
    let bounded = |source: &mut dyn Read, expected: u64, most: usize, why: &str| {
        let expected = usize::try_from(expected).ok().filter(|&bytes| bytes <= most).ok_or_else(|| cannot(&why))?;
        let mut bytes = Vec::with_capacity(expected + 1);
        source.take(most as u64 + 1).read_to_end(&mut bytes).map_err(|error| cannot(&error))?;
        if bytes.len() > most { Err(cannot(&why)) } else { Ok(bytes) }
    };
    let mut file = File::open(path).map_err(|error| cannot(&error))?;
    let length = file.metadata().map_or(0, |metadata| metadata.len());
    let mut bytes = bounded(&mut file, length, MAX_BYTES, "it is larger than 1 GB")?;
    if bytes.starts_with(&GZIP_MAGIC) {
        let most = bytes.len().saturating_mul(MAX_PACKING).clamp(FREELY_UNPACKED, MAX_BYTES);
        let why = format!("it unpacks to more than {} MB, the limit for a file of its size", most >> 20);
        bytes = bounded(&mut MultiGzDecoder::new(bytes.as_slice()), 0, most, &why)?;
    }
    Ok(String::from_utf8(bytes).unwrap_or_else(|error| {
        // Only comments are in another code page.
        let mut bytes = error.into_bytes();
        bytes.iter_mut().filter(|byte| !byte.is_ascii()).for_each(|byte| *byte = b'?');
        String::from_utf8(bytes).unwrap_or_default()
    }))
}

impl Text {
    pub(super) fn files(&self) -> Vec<PathBuf> {
        self.sizes.keys().filter(|path| path.is_file()).cloned().collect()
    }

    pub fn new(text: String, path: Option<&Path>) -> Result<Self, Fault> {
        let mut whole = Self { lines: 1, ..Self::default() };
        whole.sizes.insert(PathBuf::new(), text.len());
        if !text.contains("include_file") {
            return Ok(Self { text, origins: vec![(1, path.map(Path::to_path_buf), 1)], ..whole });
        }
        whole.add(&text, path, 0).map(|()| whole)
    }

    fn push(&mut self, part: &str, path: Option<&Path>, line: usize) {
        self.origins.push((self.lines, path.map(Path::to_path_buf), line));
        self.lines += part.matches('\n').count() + 1;
        self.text.extend([part, "\n"]);
    }

    fn add(&mut self, text: &str, path: Option<&Path>, depth: usize) -> Result<(), Fault> {
        let (mut start, mut line, file) = (0, 1, || path.map(Path::to_path_buf));
        for (place, at, name) in includes(text).map_err(|fault| Fault { file: file(), ..fault })? {
            self.push(&text[start..place.start], path, line);
            (start, line) = (place.end, at + text[place].matches('\n').count());
            let here = |fault: Fault| Fault { file: file(), line: Some(at), ..fault };
            // A timer looks in the working folder.
            let beside = path.and_then(Path::parent).map(|folder| folder.join(name)).filter(|beside| beside.exists());
            let included = beside.unwrap_or_else(|| name.into());
            if !included.is_file() {
                return Err(here(Fault::new(format!("include_file finds no file {}", quoted(name)))));
            }
            let inner = load(&included).map_err(here)?;
            self.sizes.insert(included.canonicalize().unwrap_or_default(), inner.len());
            let most = self.sizes.values().sum::<usize>().saturating_mul(2).clamp(FREELY_UNPACKED, MAX_BYTES);
            let is_too_much = self.origins.len() > 2 * MAX_INCLUDES || self.text.len() + inner.len() > most;
            if is_too_much || depth == MAX_INCLUDE_DEPTH {
                let why = "include_file nests too deep or includes too much; does a file include itself?";
                return Err(here(Fault::new(why)));
            }
            self.add(&inner, Some(&included), depth + 1)?;
        }
        self.push(&text[start..], path, line);
        Ok(())
    }

    /// From a line of the whole text to the file and the line that it came from.
    pub fn locate(&self, fault: Fault) -> Fault {
        let line = fault.line.unwrap_or(1);
        let (first, file, own) = &self.origins[self.origins.partition_point(|origin| origin.0 <= line).max(1) - 1];
        Fault { file: file.clone(), line: Some(own + line - first), ..fault }
    }
}

/// Text that was handed in as such has no file's name.
pub(super) fn describe(Fault { file, line, message, .. }: Fault) -> String {
    let file = file.map(|path| format!("{}, ", path.display())).unwrap_or_default();
    line.map(|line| format!("{file}line {line}: ")).unwrap_or_default() + &message
}
