//! What a script may know of the world around it: other scripts, the names of files, and itself.

use std::path::{Path, PathBuf};

use adder_base::{quoted, text};

use super::interpreter::Interpreter;
use super::meter::{self, spend};
use super::stop::{Stop, error, wrong_arguments};
use super::value::{Outcome, Value, texts};

/// The work of a call to the operating system.
const SYSTEM_CALL: usize = 1 << 14;

impl Interpreter<'_> {
    fn current_file(&self) -> &Path {
        &self.context.files[self.context.place.file as usize]
    }

    /// From the working folder, as a timer has it; or else from beside the file that names it.
    fn locate(&mut self, name: &str) -> Outcome<PathBuf> {
        spend(SYSTEM_CALL)?;
        let beside = self.current_file().parent().map(|folder| folder.join(name));
        Ok(beside.filter(|beside| !Path::new(name).exists() && beside.exists()).unwrap_or_else(|| name.into()))
    }

    fn unread<T>(&self, why: String) -> Outcome<T> {
        if self.catches > 0 { error(why) } else { self.context.not_run(why) }
    }

    fn source(&mut self, name: &Value) -> Outcome {
        let why = || format!("source has no file, since {}", name.doubt().unwrap_or(""));
        let name = name.text().or_else(|_| self.unread(why()))?;
        let path = self.locate(name)?;
        // A pipe or a device might never end.
        if !path.is_file() {
            return self.unread(format!("source finds no file {}", quoted(name)));
        }
        let text = text::load(&path).map_err(|why| Stop::Fatal(format!("{} {}", path.display(), why.message)))?;
        let (_held, place, files) = (meter::Held::new(text.len()), self.context.place, &mut self.context.files);
        let file = files.iter().position(|known| *known == path).unwrap_or_else(|| {
            self.context.remarks.files.push(path.clone());
            files.push(path);
            files.len() - 1
        });
        let result = self.run_file(&text, file as u32)?;
        self.context.place = place;
        Ok(result)
    }

    fn file(&mut self, verb: &str, names: &[&str]) -> Outcome {
        let text = |path: Option<&std::ffi::OsStr>| Value::from(&*path.unwrap_or_default().to_string_lossy());
        Ok(match (verb, names) {
            ("join", _) => text(Some(names.iter().collect::<PathBuf>().as_os_str())),
            ("dirname", [name]) => {
                let folder = Path::new(name).parent().filter(|folder| !folder.as_os_str().is_empty());
                text(Some(folder.unwrap_or(Path::new(".")).as_os_str()))
            }
            ("tail", [name]) => text(Path::new(name).file_name()),
            ("rootname", [name]) => text(Some(Path::new(name).with_extension("").as_os_str())),
            ("normalize", [name]) => text(std::path::absolute(name).ok().as_deref().map(Path::as_os_str)),
            ("exists" | "readable", [name]) => self.locate(name)?.exists().into(),
            ("isfile", [name]) => self.locate(name)?.is_file().into(),
            ("isdirectory", [name]) => self.locate(name)?.is_dir().into(),
            _ => return error(format!("file {} is not supported, since nothing is written", quoted(verb))),
        })
    }
}

pub(super) fn call(this: &mut Interpreter, command: &str, arguments: &[Value]) -> Outcome {
    match (command, arguments) {
        ("puts" | "echo" | "flush" | "close", _) => Ok(Value::default()),
        ("source" | "read_sdc", _) => {
            let is_flag = |word: &&Value| word.text().is_ok_and(|word| word.starts_with('-'));
            let name = arguments.iter().rfind(|word| !is_flag(word));
            name.map_or_else(|| wrong_arguments(command), |name| this.source(name))
        }
        ("file", [verb, names @ ..]) => {
            let bytes = texts(names)?.iter().map(|name| name.len()).sum();
            spend(bytes).and(meter::reserve(bytes)).and_then(|()| this.file(verb.text()?, &texts(names)?))
        }
        ("info", [verb, rest @ ..]) => match (verb.text()?, &texts(rest)?[..]) {
            ("exists", [name]) => this.exists(name).map(Value::from),
            ("script", []) => Ok(this.current_file().display().to_string().into()),
            ("commands" | "command" | "procs", [name]) if !name.contains(['*', '?']) => {
                let is_known = this.procedure(name).is_some() || !verb.is("procs") && this.is_built_in(name);
                Ok(if is_known { *name } else { "" }.into())
            }
            (verb, _) => error(format!("info {} is not supported", quoted(verb))),
        },
        ("file" | "info", _) => wrong_arguments(command),
        _ => error(format!("{command} is not supported, since nothing is executed and only scripts are read")),
    }
}
