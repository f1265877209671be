use std::fs;
use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use tempfile::TempDir;

pub(crate) const ENGINES: [&str; 7] =
    ["auto", "packed", "walk", "heavy-log", "heavy-const", "tables", "scan"];

pub(crate) struct Folder(TempDir);

#[derive(Debug)]
pub(crate) struct Run {
    pub(crate) status: i32,
    pub(crate) bytes: Vec<u8>,
    pub(crate) out: String,
    pub(crate) err: String,
}

impl Folder {
    pub(crate) fn with(name: &str, content: impl AsRef<[u8]>) -> Folder {
        let folder = Folder(tempfile::tempdir().unwrap());
        folder.write(name, content);
        folder
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).unwrap();
    }

    pub(crate) fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub(crate) fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> =
            entries.map(|e| e.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// The arguments are separated by spaces.
    pub(crate) fn command(&self, args: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_subseq"));
        command.args(args.split_terminator(' ')).current_dir(self.0.path());
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub(crate) fn run_on(&self, args: &str, input: &[u8]) -> Run {
        let mut child = self.command(args).spawn().unwrap();
        child.stdin.take().unwrap().write_all(input).unwrap();
        let output = child.wait_with_output().unwrap();
        Run {
            status: output.status.code().unwrap(),
            out: String::from_utf8_lossy(&output.stdout).into_owned(),
            bytes: output.stdout,
            err: String::from_utf8(output.stderr).unwrap(),
        }
    }

    pub(crate) fn run(&self, args: &str) -> Run {
        self.run_on(args, b"")
    }

    /// The output of a command that must succeed.
    pub(crate) fn ok(&self, args: &str) -> String {
        let run = self.run(args);
        assert_eq!(run.status, 0, "{args}: {run:?}");
        run.out
    }

    /// Runs a command that must fail with all of `words` in its message.
    pub(crate) fn fails(&self, args: &str, words: &[&str]) {
        let run = self.run(args);
        assert!(run.status == 2 && run.out.is_empty(), "{args}: {run:?}");
        assert!(words.iter().all(|word| run.err.contains(word)), "{args}: {}", run.err);
    }

    /// Writes `NAME.R` and `NAME.C` of a grammar over bytes, whose rules count from 256.
    pub(crate) fn write_grammar(
        &self,
        name: &str,
        pairs: impl IntoIterator<Item = [u32; 2]>,
        root: u32,
    ) {
        let rules = [256].into_iter().chain(pairs.into_iter().flatten());
        self.write(&format!("{name}.R"), rules.flat_map(u32::to_le_bytes).collect::<Vec<_>>());
        self.write(&format!("{name}.C"), root.to_le_bytes());
    }
}

pub(crate) fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

pub(crate) fn json(text: &str) -> serde_json::Value {
    serde_json::from_str(text).unwrap()
}
