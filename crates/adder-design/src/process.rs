//! Runs Yosys and ABC, in folders that are removed again.

use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use adder_base::{Error, ErrorKind, Message, message, option};

use crate::Result;
use crate::flow::Abc;
use crate::sources::is_plain;

/// How often a child is looked after. Waiting on it would keep [`abandon`] from it.
const POLL: Duration = Duration::from_millis(4);
const LOG: &str = "log.txt";
const DEPENDENCIES: &str = "read.d";
/// What a program says when it gets no more memory.
const OUT_OF_MEMORY: [&str; 4] = ["bad_alloc", "out of memory", "Out of memory", "Cannot allocate memory"];

/// On each run of Yosys or of ABC.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    pub seconds: u32,
    pub gigabytes: u32,
}

impl Default for Limits {
    /// Several times what a design takes at which the search itself takes an hour.
    fn default() -> Self {
        Self { seconds: 900, gigabytes: 8 }
    }
}

impl Limits {
    /// The system holds it to its memory; and to its time, should we be killed first.
    fn command(self, program: &Path) -> Command {
        if !cfg!(unix) {
            return Command::new(program);
        }
        let (kilobytes, seconds) = (u64::from(self.gigabytes) << 20, 4 * u64::from(self.seconds));
        let mut shell = Command::new("/bin/sh");
        shell
            .arg("-c")
            .arg(format!("{{ ulimit -c 0; ulimit -d {kilobytes}; ulimit -t {seconds}; }} 2>&-; exec \"$0\" \"$@\""))
            .arg(program);
        shell
    }
}

/// Every folder in use, with the child that runs for it.
static RUNNING: Mutex<BTreeMap<PathBuf, Option<Child>>> = Mutex::new(BTreeMap::new());

fn running() -> MutexGuard<'static, BTreeMap<PathBuf, Option<Child>>> {
    RUNNING.lock().unwrap_or_else(PoisonError::into_inner)
}

/// For a program that is about to end on a signal: ends all children, removes their folders, and lets no more start.
pub fn abandon() {
    let mut all = running();
    for (folder, child) in all.iter_mut() {
        // There is nobody left to tell of a failure.
        let _ = child.as_mut().map(|child| child.kill().and_then(|()| child.wait()));
        let _ = fs::remove_dir_all(folder);
    }
    std::mem::forget(all);
}

pub fn failure(message: impl Into<Message>) -> Error {
    Error::new(ErrorKind::File, message)
}

/// A folder whose path a script can hold as it is.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Result<Self> {
        let (usual, mut all) = (std::path::absolute(std::env::temp_dir()).ok(), running());
        let parent = usual.filter(|path| is_plain(path)).unwrap_or_else(|| "/tmp".into());
        let folder = tempfile::Builder::new().prefix("timing-adder-").tempdir_in(&parent);
        let folder = folder.map_err(|why| failure(format!("cannot make a folder in {}: {why}", parent.display())))?;
        all.insert(folder.path().to_path_buf(), None);
        Ok(Self(folder))
    }

    pub fn path(&self, name: &str) -> String {
        self.0.path().join(name).display().to_string()
    }

    pub fn write(&self, name: &str, text: &str) -> Result<String> {
        let path = self.path(name);
        fs::write(&path, text).map_err(|why| failure(format!("cannot write {path}: {why}"))).map(|()| path)
    }

    pub fn read(&self, name: &str) -> Option<String> {
        fs::read(self.path(name)).ok().map(|bytes| String::from_utf8_lossy(&bytes).into_owned())
    }

    /// The files that a run of Yosys in this folder has read.
    pub fn dependencies(&self) -> Vec<PathBuf> {
        let rule = self.read(DEPENDENCIES).unwrap_or_default().replace("\\ ", "\0");
        let names = rule.split_once(": ").map_or("", |rule| rule.1).trim_end_matches('\n').split(' ');
        names.filter_map(|name| fs::canonicalize(name.replace('\0', " ")).ok()).collect()
    }

    /// `None` once the time is up.
    fn wait(&self, command: &mut Command, time: Duration) -> std::io::Result<Option<ExitStatus>> {
        let (log, key, start) = (File::create(self.path(LOG))?, self.0.path(), Instant::now());
        command.stdin(Stdio::null()).stdout(log.try_clone()?).stderr(log);
        // The lock is taken first, so that no child starts unseen.
        running().entry(key.to_path_buf()).insert_entry(Some(command.spawn()?));
        loop {
            let mut all = running();
            let Some(child) = all.get_mut(key).and_then(Option::as_mut) else { return Ok(None) };
            match child.try_wait()? {
                Some(status) => return Ok(Some(status)),
                None if start.elapsed() > time => return child.kill().and_then(|()| child.wait()).map(|_| None),
                None => drop(all),
            }
            std::thread::sleep(POLL);
        }
    }

    /// Whether `tool` has succeeded, and all that it has printed.
    fn run(&self, tool: &str, command: &mut Command, limits: Limits) -> Result<(bool, String)> {
        let status = self.wait(command, Duration::from_secs(limits.seconds.into()));
        let status = status.map_err(|why| failure(format!("{tool} does not start: {why}")))?;
        let (log, passed) =
            (self.read(LOG).unwrap_or_default(), |what: Message| Err(Error::new(ErrorKind::Limit, what)));
        let Limits { seconds, gigabytes } = limits;
        match status {
            None => {
                passed(message!("{tool} has not finished in {seconds} s; {} gives it longer", option("time_limit")))
            }
            Some(status) if !status.success() && OUT_OF_MEMORY.iter().any(|words| log.contains(words)) => {
                passed(message!("{tool} needs more than {gigabytes} GB; {} gives it more", option("memory_limit")))
            }
            Some(status) => Ok((status.success(), log)),
        }
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        running().remove(self.0.path());
    }
}

pub struct Tools {
    yosys: PathBuf,
    abc: PathBuf,
    limits: Limits,
}

/// As a shell finds it.
fn program(name: &OsStr) -> Option<PathBuf> {
    let folders = std::env::var_os("PATH").filter(|_| Path::new(name).components().count() == 1);
    let folders: Vec<PathBuf> = folders.map_or(vec![PathBuf::new()], |path| std::env::split_paths(&path).collect());
    let files = folders.into_iter().map(|folder| folder.join(name));
    let found = files
        .flat_map(|file| [file.clone(), file.with_added_extension(std::env::consts::EXE_EXTENSION)])
        .find(|file| file.is_file());
    std::path::absolute(found?).ok()
}

impl Tools {
    pub fn find(limits: Limits) -> Result<Self> {
        let named = std::env::var_os("YOSYS").filter(|name| !name.is_empty());
        let yosys = program(named.as_deref().unwrap_or("yosys".as_ref())).ok_or_else(|| match &named {
            Some(name) => failure(format!("YOSYS is {name:?}, but there is no such program")),
            None => failure("this needs Yosys; put `yosys` on the PATH, or name it in the variable YOSYS"),
        })?;
        let beside = [Some(yosys.clone()), fs::canonicalize(&yosys).ok()]
            .into_iter()
            .flatten()
            .map(|path| path.with_file_name("yosys-abc"));
        let abc = beside
            .chain(["yosys-abc", "berkeley-abc", "abc"].map(PathBuf::from))
            .find_map(|name| program(name.as_ref()));
        let abc = abc.ok_or_else(|| {
            failure(format!("this needs ABC, but there is no `yosys-abc` beside {} or on the PATH", yosys.display()))
        })?;
        Ok(Self { yosys, abc, limits })
    }

    /// In the user's own folder, from which a design may name files. Gives the log, as an error if Yosys fails.
    pub fn yosys(&self, folder: &Folder, script: &str) -> Result<std::result::Result<String, String>> {
        let arguments = ["-q", "-E", &folder.path(DEPENDENCIES), "-s", &folder.write("script.ys", script)?];
        let (has_succeeded, log) =
            folder.run("Yosys", self.limits.command(&self.yosys).args(arguments), self.limits)?;
        Ok(if has_succeeded { Ok(log) } else { Err(log) })
    }
}

impl Abc for Tools {
    fn run(&self, script: &str, files: &[(&str, &str)]) -> Result<(String, Option<String>)> {
        let folder = Folder::new()?;
        files.iter().try_for_each(|(name, text)| folder.write(name, text).map(drop))?;
        let mut command = self.limits.command(&self.abc);
        let (has_succeeded, log) =
            folder.run("ABC", command.args(["-s", "-q", script]).current_dir(folder.0.path()), self.limits)?;
        Ok((log, folder.read("out.blif").filter(|_| has_succeeded)))
    }
}
