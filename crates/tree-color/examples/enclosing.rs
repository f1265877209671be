//! For each directory of a tree, finds the enclosing directories that hold certain files.
//!
//! Build tools ask this all the time. The nearest `Cargo.toml` is a directory's
//! package, the outermost is its workspace, and every `.gitignore` on the way applies.
//!
//! ```text
//! cargo run -p tree-color --example enclosing -- . Cargo.toml README.md
//! ```
//!
//! Directories are the nodes and file names are the colours. Any name can be
//! asked for once the index is built, at a cost that does not grow with the depth.

use std::error::Error;
use std::ffi::OsString;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::{env, fs};

use tree_color::ColoredTree;

/// The directories under `root`, each coloured by the names of its files.
///
/// Hidden directories, build caches and symbolic links are not entered.
fn read(root: &Path) -> Result<ColoredTree<PathBuf, OsString>, Box<dyn Error>> {
    let mut parents: Vec<(PathBuf, Option<PathBuf>)> = Vec::new();
    let mut files: Vec<(PathBuf, OsString)> = Vec::new();
    let mut waiting: Vec<(PathBuf, Option<PathBuf>)> = vec![(root.to_owned(), None)];
    while let Some((directory, parent)) = waiting.pop() {
        for entry in
            fs::read_dir(&directory).map_err(|why| format!("{}: {why}", directory.display()))?
        {
            let entry: fs::DirEntry = entry?;
            let (name, path) = (entry.file_name(), entry.path());
            if !entry.file_type()?.is_dir() {
                files.push((directory.clone(), name));
            } else if !name.as_encoded_bytes().starts_with(b".")
                && !path.join("CACHEDIR.TAG").exists()
            {
                waiting.push((path, Some(directory.clone())));
            }
        }
        parents.push((directory, parent));
    }
    Ok(ColoredTree::new(parents, files)?)
}

fn run() -> Result<(), Box<dyn Error>> {
    let mut arguments = env::args_os().skip(1);
    let root: PathBuf = arguments.next().map_or_else(|| ".".into(), PathBuf::from);
    let mut wanted: Vec<OsString> = arguments.collect();
    if wanted.is_empty() {
        wanted.push("Cargo.toml".into());
    }

    let tree = read(&root)?;
    let mut directories: Vec<&PathBuf> = tree.nodes().iter().collect();
    directories.sort();
    let mut out = io::stdout().lock();
    for name in &wanted {
        if tree.nodes_with_color(name).next().is_none() {
            writeln!(out, "{}: no such file", name.display())?;
            continue;
        }
        writeln!(out, "{}: directory, nearest, outermost, how many", name.display())?;
        for &directory in &directories {
            let nearest = tree.first_color(directory, name);
            if let Some((nearest, outermost)) = nearest.zip(tree.last_color(&root, directory, name))
            {
                let count: usize = tree.ancestors_with_color(directory, name).count();
                let [directory, nearest, outermost] =
                    [directory, nearest, outermost].map(|path| path.display());
                writeln!(out, "  {directory}\t{nearest}\t{outermost}\t{count}")?;
            }
        }
    }
    Ok(())
}

fn main() -> ExitCode {
    run()
        .inspect_err(|error| eprintln!("enclosing: {error}"))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}
