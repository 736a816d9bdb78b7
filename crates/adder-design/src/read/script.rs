//! The commands by which Yosys reads a design. Nothing that a user has named can become a command.

use std::path::{Path, PathBuf};

use adder_base::{Error, Result, escaped, stem};
use adder_cells::{Cell, Library};

use super::json::FLOATS;
use crate::common::failure;
use crate::tools::{Folder, is_plain};

/// Starts each command that reads Verilog of the user's.
const READ: &str = "read_verilog -defer";

#[derive(Clone, Debug)]
pub enum Input {
    File(PathBuf),
    Text(String),
}

/// What the user has named.
#[derive(Clone, Debug, Default)]
pub struct Sources {
    pub top: String,
    pub inputs: Vec<Input>,
    pub includes: Vec<PathBuf>,
    pub defines: Vec<(String, String)>,
    pub parameters: Vec<(String, String)>,
    pub reset: Option<String>,
}

pub fn is_identifier(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
        && name.chars().all(|c| c.is_ascii_alphanumeric() || "_$.".contains(c))
}

fn identifier<'n>(what: &str, name: &'n str) -> Result<&'n str> {
    let complaint = || Error::usage(format!("{what} is {name:?}, which is no plain identifier"));
    is_identifier(name).then_some(name).ok_or_else(complaint)
}

/// What stands for a macro or a parameter in a line of Verilog.
fn one_line<'v>(name: &str, value: &'v str) -> Result<&'v str> {
    let complaint = || Error::usage(format!("the value of {name:?} has to be one line"));
    (!value.contains(['\n', '\r']) && !value.ends_with('\\')).then_some(value).ok_or_else(complaint)
}

/// A library cell as an empty module, by which Yosys knows its ports.
fn stub(views: &[Cell]) -> String {
    let floating = format!("(* {FLOATS} *) output");
    let inputs = views[0].pins.iter().map(|pin| (stem(&pin.name), if pin.is_inout { "inout" } else { "input" }));
    let outputs = views.iter().map(|own| (stem(&own.output), if own.has_three_states { &floating } else { "output" }));
    let port = |bus: &[(&str, &str)]| format!("{} [{}:0] {}", bus[0].1, bus.len() - 1, escaped(bus[0].0));
    let ports: Vec<String> = Vec::from_iter(inputs.chain(outputs)).chunk_by(|x, y| x.0 == y.0).map(port).collect();
    format!("module {} ({});\nendmodule\n", escaped(&views[0].name), ports.join(", "))
}

/// Leads up to an elaborated top module.
pub struct Script<'a> {
    folder: &'a Folder,
    /// A path that is not plain gets a name of ours. These are ours and the user's.
    aliases: Vec<(String, String)>,
    commands: String,
}

impl<'a> Script<'a> {
    pub fn new(sources: &Sources, library: &Library, folder: &'a Folder) -> Result<Self> {
        let mut this = Self { folder, aliases: Vec::new(), commands: String::new() };
        let (mut command, mut defines) = (READ.to_string(), String::new());
        for (name, value) in &sources.defines {
            defines += &format!("`define {} {}\n", identifier("a macro", name)?, one_line(name, value)?);
        }
        let hierarchy = this.hierarchy(sources)?;
        for folder in &sources.includes {
            if !folder.is_dir() {
                return Err(failure(format!("{}: is no folder", folder.display())));
            }
            command += &format!(" -I{}", this.plain(folder)?);
        }
        if sources.inputs.is_empty() {
            return Err(Error::usage("the design has no source"));
        }
        let inputs: String = sources.inputs.iter().map(|input| this.input(input, &command)).collect::<Result<_>>()?;
        let defines = folder.write("defines.v", &defines)?;
        let stubs = folder.write("cells.v", &library.each_cell().map(stub).collect::<String>())?;
        this.commands =
            format!("read_verilog {defines}\n{inputs}read_verilog -lib -defer -nooverwrite {stubs}\n{hierarchy}\n");
        Ok(this)
    }

    /// With `command` in place of `read_verilog` for the user's files.
    pub fn reading(&self, command: &str) -> String {
        self.commands.replace(READ, &format!("{command} -defer"))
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

    /// The line that reads one source. `command` is that for Verilog.
    fn input(&mut self, input: &Input, command: &str) -> Result<String> {
        let path = match input {
            Input::File(path) => path,
            Input::Text(text) => {
                return Ok(format!("{command} {}\n", self.folder.write(&self.alias("<text>".into()), text)?));
            }
        };
        let refuse = |why: &str| Err(failure(format!("{}: {why}", path.display())));
        match std::fs::File::open(path).and_then(|file| file.metadata()) {
            Ok(metadata) if metadata.is_file() => {}
            Ok(_) => return refuse("is no plain file"),
            Err(why) => return refuse(&format!("cannot be read: {why}")),
        }
        // What it includes lies beside it.
        let parent = self.plain(path.parent().filter(|parent| *parent != Path::new("")).unwrap_or(Path::new(".")))?;
        let name = path.file_name().filter(|name| !is_plain(path) && is_plain(name.as_ref()));
        let file = name.map_or_else(|| self.plain(path), |name| Ok(format!("{parent}/{}", name.display())))?;
        match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("json") => Ok(format!("read_json {file}\n")),
            Some("il" | "rtlil") => Ok(format!("read_rtlil {file}\n")),
            Some("vhd" | "vhdl") => refuse("is VHDL; have GHDL turn it into Verilog first"),
            Some("sv") => Ok(format!("{command} -sv -I{parent} {file}\n")),
            _ => Ok(format!("{command} -I{parent} {file}\n")),
        }
    }

    /// Parameters are set on an instance, since `-chparam` loses their signs.
    fn hierarchy(&mut self, sources: &Sources) -> Result<String> {
        const ABOVE: &str = "timing_adder_parameters";
        let top = identifier("the top module", &sources.top)?;
        if sources.parameters.is_empty() {
            return Ok(format!("hierarchy -top {top}"));
        }
        let setting = |(name, value): &(String, String)| match one_line(name, value)?.trim() {
            "" => Err(Error::usage(format!("the parameter {name:?} has no value"))),
            value => Ok(format!(".{}({value})", identifier("a parameter", name)?)),
        };
        let settings = sources.parameters.iter().map(setting).collect::<Result<Vec<_>>>()?.join(", ");
        let text = format!("module {ABOVE}; \\{top} #({settings}) top (); endmodule\n");
        let file = self.folder.write(&self.alias("<parameters>".into()), &text)?;
        Ok(format!(
            "read_verilog {file}\nhierarchy -top {ABOVE}\ndelete {ABOVE}\nhierarchy -auto-top\nrename -top {top}"
        ))
    }
}
