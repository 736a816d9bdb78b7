//! Runs Yosys on one design, and gathers what it has to say.

use std::path::PathBuf;

use adder_base::Error;

use crate::json::{File, Netlist, refusal};
use crate::process::{Folder, Tools, failure};
use crate::sources::Paths;
use crate::{Design, Result};

/// More would hide our own.
const MAX_WARNINGS: usize = 10;
/// The start of what Yosys warns of though nothing is wrong. We build tristate drivers and asynchronous controls
/// ourselves, and look for loops bit by bit.
const HARMLESS: [&str; 5] = [
    "Replacing memory",
    "Yosys has only limited support for tri-state",
    "Complex async reset",
    "Selection",
    "found logic loop",
];

/// Yosys numbers the names that it makes, and JSON does not say how far it has come. So each run starts past the last.
const NAMES_PER_RUN: u32 = 100_000_000;

pub struct Yosys<'a> {
    pub design: &'a Design,
    tools: &'a Tools,
    folder: &'a Folder,
    paths: Paths<'a>,
    stubs: &'a str,
    pub warnings: Vec<String>,
    /// All that it has read.
    pub files: Vec<PathBuf>,
    has_syntax_error: bool,
    loadings: u32,
}

impl<'a> Yosys<'a> {
    /// `stubs` are the library's cells as empty modules.
    pub fn new(design: &'a Design, tools: &'a Tools, folder: &'a Folder, stubs: &'a str) -> Self {
        let (warnings, files, has_syntax_error, loadings) = Default::default();
        Self { design, tools, folder, paths: Paths::new(folder), stubs, warnings, files, has_syntax_error, loadings }
    }

    pub fn path(&self, name: &str) -> String {
        self.folder.path(name)
    }

    pub fn write(&self, name: &str, text: &str) -> Result<String> {
        self.folder.write(name, text)
    }

    pub fn read(&self, name: &str) -> String {
        self.folder.read(name).unwrap_or_default()
    }

    /// The commands that read the user's files, with these flags for those that may be either language.
    pub fn reading(&mut self, flags: &str) -> Result<String> {
        self.paths.script(self.design, self.stubs, flags)
    }

    /// The commands that load `netlist` as the top module, with the other modules of `file`.
    pub fn loading(&mut self, file: &File, netlist: &Netlist) -> Result<String> {
        self.loadings += 1;
        let (top, number) = (&self.design.top, self.loadings);
        let counter = self.write(&format!("{number}.il"), &format!("autoidx {}\n", number * NAMES_PER_RUN))?;
        let json = self.write(&format!("{number}.json"), &file.text(top, netlist))?;
        Ok(format!("read_rtlil {counter}\nread_json {json}\nhierarchy -top {top}\n"))
    }

    /// At a place as Yosys has it.
    pub fn refusal(&self, place: &str, message: &str) -> Error {
        refusal(&[("src".into(), self.paths.restored(place).into())].into(), message)
    }

    /// Whether that is what has ended the last script.
    pub fn has_syntax_error(&self) -> bool {
        self.has_syntax_error
    }

    fn parsed(&self, log: std::result::Result<&String, &String>, folder: &Folder) -> Result<File> {
        if let Err(log) = log {
            // Yosys's own message has the file and the line.
            let line = log.lines().rfind(|line| line.contains("ERROR: ")).map(|line| line.replacen("ERROR: ", "", 1));
            let complaint = line.as_deref().unwrap_or("it has stopped, and has not said why");
            return Err(failure(format!("Yosys: {}", self.paths.restored(complaint))));
        }
        File::parse(&folder.read("out.json").unwrap_or_default(), &|place| self.paths.restored(place))
    }

    /// The top module as a script leaves it, with no regard to warnings.
    pub fn netlist(&self, script: &str) -> Result<Netlist> {
        let folder = Folder::new()?;
        let log = self.tools.yosys(&folder, &format!("{script}write_json {}\n", folder.path("out.json")))?;
        self.parsed(log.as_ref(), &folder)?.take(&self.design.top)
    }

    /// The design as a script leaves it. Its warnings and the files that it has read are kept.
    pub fn json(&mut self, script: &str) -> Result<File> {
        let folder = Folder::new()?;
        let log = self.tools.yosys(&folder, &format!("{script}write_json {}\n", folder.path("out.json")))?;
        self.has_syntax_error = log.as_ref().is_err_and(|log| log.contains("syntax error"));
        for line in log.iter().flat_map(|log| log.lines()) {
            if line.split_once("Warning: ").is_some_and(|(_, text)| !HARMLESS.iter().any(|own| text.starts_with(own))) {
                self.warn(format!(
                    "Yosys: {}",
                    self.paths.restored(line.replacen("Warning: ", "", 1).trim_end_matches(':'))
                ));
            }
        }
        self.files.extend(folder.dependencies());
        self.parsed(log.as_ref(), &folder)
    }

    fn warn(&mut self, warning: String) {
        let warning = if self.warnings.len() < MAX_WARNINGS { warning } else { "Yosys has more warnings".to_string() };
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }
}
