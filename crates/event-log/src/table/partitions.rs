//! The columns that stand in a file's path, as `event` does in `clicks/event=buy/part-0.parquet`.

use std::path::{Component, Path};

/// What Hive and Spark write for a null, and for an empty string.
const NULL: &str = "__HIVE_DEFAULT_PARTITION__";

/// A column that has one value in all the rows of a file.
#[derive(Clone, Debug)]
pub(super) struct Partition {
    pub(super) name: String,
    /// A null is empty, which is as missing as a null is.
    pub(super) value: String,
}

/// The partitions that `file` is in, outermost first. Of two with one name, the inner counts.
pub(super) fn of_path(file: &str) -> Vec<Partition> {
    let mut folders: Vec<&str> = Vec::new();
    for component in Path::new(file).parent().into_iter().flat_map(Path::components) {
        match component {
            Component::Normal(folder) => folders.extend(folder.to_str()),
            Component::ParentDir => drop(folders.pop()),
            _ => {}
        }
    }
    let mut partitions: Vec<Partition> = Vec::new();
    let pairs = folders.into_iter().filter_map(|folder| folder.split_once('='));
    for (name, value) in pairs.filter(|(name, _)| !name.is_empty()) {
        let name: String = unescape(name);
        partitions.retain(|outer| !outer.name.eq_ignore_ascii_case(&name));
        let value: String = if value == NULL { String::new() } else { unescape(value) };
        partitions.push(Partition { name, value });
    }
    partitions
}

/// Undoes escapes such as `%2F`. As in Hive, any other `%` stands for itself, and so does `+`.
///
/// Hive and Spark escape only ASCII. Arrow also escapes each byte of any other character.
/// Bytes that do not make UTF-8 are read as Hive reads them, each as the character of its number.
fn unescape(text: &str) -> String {
    let digit = |byte: &u8| char::from(*byte).to_digit(16);
    let (mut bytes, mut rest): (Vec<u8>, &[u8]) = (Vec::new(), text.as_bytes());
    while let [first, after @ ..] = rest {
        if let [b'%', high, low, after @ ..] = rest
            && let (Some(high), Some(low)) = (digit(high), digit(low))
        {
            bytes.push((16 * high + low) as u8);
            rest = after;
        } else {
            bytes.push(*first);
            rest = after;
        }
    }
    let mut unescaped = String::new();
    for chunk in bytes.utf8_chunks() {
        unescaped.push_str(chunk.valid());
        unescaped.extend(chunk.invalid().iter().copied().map(char::from));
    }
    unescaped
}
