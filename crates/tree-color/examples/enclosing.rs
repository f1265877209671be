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

use std::collections::HashMap;
use std::error::Error;
use std::ffi::OsString;
use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;
use std::{env, fs};

use tree_color::{Color, ColorIndex, ColoredAncestors, Forest, NodeId};

const ROOT: NodeId = 0;

/// The directories under a root, and the names of the files in them.
#[derive(Default)]
struct Listing {
    /// By node, as is `parents`.
    paths: Vec<PathBuf>,
    parents: Vec<Option<NodeId>>,
    names: HashMap<OsString, Color>,
    files: Vec<(NodeId, Color)>,
}

impl Listing {
    /// Lists `root`. Hidden directories, build caches and symbolic links are not entered.
    fn read(root: PathBuf) -> Result<Listing, Box<dyn Error>> {
        let mut listing = Listing { paths: vec![root], parents: vec![None], ..Listing::default() };
        let mut node: NodeId = ROOT;
        while let Some(path) = listing.paths.get(node as usize) {
            for entry in fs::read_dir(path).map_err(|why| format!("{}: {why}", path.display()))? {
                listing.add(node, entry?)?;
            }
            node += 1;
        }
        Ok(listing)
    }

    fn add(&mut self, directory: NodeId, entry: fs::DirEntry) -> io::Result<()> {
        let (name, path) = (entry.file_name(), entry.path());
        if !entry.file_type()?.is_dir() {
            let unused: Color = self.names.len() as Color;
            self.files.push((directory, *self.names.entry(name).or_insert(unused)));
        } else if !name.as_encoded_bytes().starts_with(b".") && !path.join("CACHEDIR.TAG").exists()
        {
            self.paths.push(path);
            self.parents.push(Some(directory));
        }
        Ok(())
    }
}

fn run() -> Result<(), Box<dyn Error>> {
    let mut arguments = env::args_os().skip(1);
    let root: PathBuf = arguments.next().map_or_else(|| ".".into(), PathBuf::from);
    let mut wanted: Vec<OsString> = arguments.collect();
    if wanted.is_empty() {
        wanted.push("Cargo.toml".into());
    }

    let Listing { paths, parents, names, files } = Listing::read(root)?;
    let index = ColorIndex::from_pairs(&Forest::from_parents(parents)?, names.len(), files)?;

    let mut directories: Vec<NodeId> = (0..paths.len() as NodeId).collect();
    directories.sort_by_key(|&node| &paths[node as usize]);
    let show = |node: NodeId| paths[node as usize].display();
    let mut out = io::stdout().lock();
    for name in wanted {
        let Some(&color) = names.get(&name) else {
            writeln!(out, "{}: no such file", name.display())?;
            continue;
        };
        writeln!(out, "{}: directory, nearest, outermost, how many", name.display())?;
        for &directory in &directories {
            let nearest: Option<NodeId> = index.first_color(directory, color);
            let outermost: Option<NodeId> = index.last_color(ROOT, directory, color);
            if let (Some(nearest), Some(outermost)) = (nearest, outermost) {
                let count: usize = index.ancestors_with_color(directory, color).count();
                let [directory, nearest, outermost] = [directory, nearest, outermost].map(show);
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
