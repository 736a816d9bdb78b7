//! The commands by which Yosys reads a design. Nothing that a user has named can become a command.

use std::path::{Path, PathBuf};

use adder_base::{Error, ErrorKind};

use crate::process::{Folder, failure};
use crate::{Design, Result};

#[derive(Clone, Debug)]
pub enum Input {
    File(PathBuf),
    Text(String),
}

/// Whether a script takes it for one path, and for no flag or pattern.
pub fn is_plain(path: &Path) -> bool {
    let is_allowed = |c: char| c.is_ascii_alphanumeric() || "_./-".contains(c) || cfg!(windows) && ":\\".contains(c);
    path.to_str().is_some_and(|text| !text.is_empty() && !text.starts_with('-') && text.chars().all(is_allowed))
}

pub fn is_identifier(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
        && name.chars().all(|c| c.is_ascii_alphanumeric() || "_$.".contains(c))
}

fn identifier<'n>(what: &str, name: &'n str) -> Result<&'n str> {
    if is_identifier(name) { Ok(name) } else { Err(usage(format!("{what} is {name:?}, which is no plain identifier"))) }
}

fn usage(message: String) -> Error {
    Error::new(ErrorKind::Usage, message)
}

/// What stands for a macro or a parameter in a line of Verilog.
fn one_line<'v>(name: &str, value: &'v str) -> Result<&'v str> {
    if value.contains(['\n', '\r']) || value.ends_with('\\') {
        return Err(usage(format!("the value of {name:?} has to be one line")));
    }
    Ok(value)
}

/// Gives a path that is not plain another name.
pub struct Paths<'a> {
    folder: &'a Folder,
    /// Each name of ours with the user's.
    aliases: Vec<(String, String)>,
}

impl<'a> Paths<'a> {
    pub fn new(folder: &'a Folder) -> Self {
        Self { folder, aliases: Vec::new() }
    }

    /// With the user's names for ours.
    pub fn restored(&self, text: &str) -> String {
        self.aliases.iter().fold(text.to_string(), |text, (ours, theirs)| text.replace(ours, theirs))
    }

    fn alias(&mut self, theirs: String) -> String {
        let name = format!("source_{}_", self.aliases.len());
        self.aliases.push((self.folder.path(&name), theirs));
        name
    }

    fn plain(&mut self, path: &Path) -> Result<String> {
        if is_plain(path) {
            return Ok(path.display().to_string());
        }
        let link = self.folder.path(&self.alias(path.display().to_string()));
        #[cfg(unix)]
        let make = std::os::unix::fs::symlink;
        #[cfg(windows)]
        let make = if path.is_dir() { std::os::windows::fs::symlink_dir } else { std::os::windows::fs::symlink_file };
        let made = std::path::absolute(path).and_then(|path| make(path, link.clone()));
        made.map_err(|why| failure(format!("{}: cannot be linked to: {why}", path.display()))).map(|()| link)
    }

    /// The command for one source. `flags` are those of Verilog.
    fn reading(&mut self, source: &Input, flags: &str) -> Result<String> {
        let path = match source {
            Input::File(path) => path,
            Input::Text(text) => {
                return Ok(format!(
                    "read_verilog {flags} {}\n",
                    self.folder.write(&self.alias("<text>".into()), text)?
                ));
            }
        };
        match std::fs::File::open(path).and_then(|file| file.metadata()) {
            Ok(metadata) if metadata.is_file() => {}
            Ok(_) => return Err(failure(format!("{}: is no plain file", path.display()))),
            Err(why) => return Err(failure(format!("{}: cannot be read: {why}", path.display()))),
        }
        // What it includes lies beside it.
        let parent = self.plain(path.parent().filter(|parent| *parent != Path::new("")).unwrap_or(Path::new(".")))?;
        let name = path.file_name().filter(|name| !is_plain(path) && is_plain(name.as_ref()));
        let file = name.map_or_else(|| self.plain(path), |name| Ok(format!("{parent}/{}", name.display())))?;
        Ok(
            match path.extension().map(|ending| ending.to_ascii_lowercase()).as_ref().and_then(|ending| ending.to_str())
            {
                Some("json") => format!("read_json {file}\n"),
                Some("il" | "rtlil") => format!("read_rtlil {file}\n"),
                Some("vhd" | "vhdl") => {
                    return Err(failure(format!("{}: is VHDL; have GHDL turn it into Verilog first", path.display())));
                }
                Some("sv") => format!("read_verilog {flags} -sv -I{parent} {file}\n"),
                _ => format!("read_verilog {flags} -I{parent} {file}\n"),
            },
        )
    }

    /// Parameters are set on an instance, since `-chparam` loses their signs.
    fn hierarchy(&mut self, design: &Design) -> Result<String> {
        const WRAPPER: &str = "timing_adder_parameters";
        let top = identifier("the top module", &design.top)?;
        if design.parameters.is_empty() {
            return Ok(format!("hierarchy -top {top}"));
        }
        let setting = |(name, value): &(String, String)| match one_line(name, value)?.trim() {
            "" => Err(usage(format!("the parameter {name:?} has no value"))),
            value => Ok(format!(".{}({value})", identifier("a parameter", name)?)),
        };
        let settings = design.parameters.iter().map(setting).collect::<Result<Vec<_>>>()?.join(", ");
        let text = format!("module {WRAPPER}; \\{top} #({settings}) top (); endmodule\n");
        let file = self.folder.write(&self.alias("<parameters>".into()), &text)?;
        Ok(format!(
            "read_verilog {file}\nhierarchy -top {WRAPPER}\ndelete {WRAPPER}\nhierarchy -auto-top\nrename -top {top}"
        ))
    }

    /// Up to an elaborated top module. `dialect` is a flag for the files that may be either language.
    pub fn script(&mut self, design: &Design, stubs: &str, dialect: &str) -> Result<String> {
        let (mut flags, mut defines) = (format!("-defer {dialect}"), String::new());
        for (name, value) in &design.defines {
            defines += &format!("`define {} {}\n", identifier("a macro", name)?, one_line(name, value)?);
        }
        let hierarchy = self.hierarchy(design)?;
        for folder in &design.includes {
            if !folder.is_dir() {
                return Err(failure(format!("{}: is no folder", folder.display())));
            }
            flags += &format!(" -I{}", self.plain(folder)?);
        }
        if design.sources.is_empty() {
            return Err(usage("the design has no source".into()));
        }
        let sources: String =
            design.sources.iter().map(|source| self.reading(source, &flags)).collect::<Result<_>>()?;
        let [defines, stubs] =
            [("defines.v", defines.as_str()), ("cells.v", stubs)].map(|(name, text)| self.folder.write(name, text));
        Ok(format!(
            "read_verilog {}\n{sources}read_verilog -lib -defer -nooverwrite {}\n{hierarchy}\n",
            defines?, stubs?
        ))
    }
}
