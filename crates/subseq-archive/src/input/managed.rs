//! Folders in which a table's log, or a job that is under way, says which files count.
//!
//! To read all their files would count rows that were deleted, replaced or never committed.

use std::fs;
use std::path::{Path, PathBuf};

use crate::Error;

const THROUGH_READER: &str = "load it with its own reader or with Spark, and give the rows to the Python package: \
     subseq_archive.open takes an Arrow table, and subseq_archive.spark.pack a DataFrame";
const THROUGH_SPARK: &str =
    "load it with spark.read, and give the DataFrame to subseq_archive.spark.pack in Python";
const WAIT: &str =
    "wait for the job to end; if it has failed, run it again, or remove that to read what it left";

/// A name in a folder, what it shows the folder to belong to, and what to do.
const SIGNS: [(&str, &str, &str); 7] = [
    ("_delta_log", "a Delta table", THROUGH_READER),
    (".hoodie", "a Hudi table", THROUGH_READER),
    ("_spark_metadata", "the output of a Spark stream", THROUGH_SPARK),
    ("_temporary", "a job that is still writing", WAIT),
    (".spark-staging-", "a job that is still writing", WAIT),
    (".hive-staging", "a job that is still writing", WAIT),
    ("__magic", "a job that is still writing", WAIT),
];

/// Refuses `folder` if its entry `name` is the sign of a table or a job.
pub(crate) fn check_entry(folder: &Path, name: &str) -> Result<(), Error> {
    let refuse = |kind: &'static str, remedy: &'static str| Error::ManagedFolder {
        file: folder.display().to_string(),
        kind,
        sign: name.to_owned(),
        remedy,
    };
    // The staging folders have a job's number after their name.
    let is_sign = |sign: &str| name == sign || (sign.contains("staging") && name.starts_with(sign));
    match SIGNS.into_iter().find(|&(sign, ..)| is_sign(sign)) {
        Some((_, kind, remedy)) if folder.join(name).is_dir() => Err(refuse(kind, remedy)),
        _ if name == "metadata" && is_iceberg_metadata(&folder.join(name)) => {
            Err(refuse("an Iceberg table", THROUGH_READER))
        }
        _ => Ok(()),
    }
}

/// Refuses `folder` if it is a partition of such a table, or the `data` of one of Iceberg.
pub(crate) fn check_parents(folder: &Path) -> Result<(), Error> {
    let folder: PathBuf = folder.canonicalize().unwrap_or_default();
    for inner in folder.ancestors() {
        let (Some(parent), Some(name)) = (inner.parent(), inner.file_name()) else { break };
        if name.as_encoded_bytes().contains(&b'=') {
            // A job at work in one partition does not touch the others.
            let tables = SIGNS.iter().filter(|&&(.., remedy)| remedy != WAIT);
            tables.into_iter().try_for_each(|(sign, ..)| check_entry(parent, sign))?;
        } else {
            return if name == "data" { check_entry(parent, "metadata") } else { Ok(()) };
        }
    }
    Ok(())
}

/// Iceberg's files there are called like `v3.metadata.json`, and may be compressed.
fn is_iceberg_metadata(folder: &Path) -> bool {
    let mut entries = fs::read_dir(folder).into_iter().flatten().flatten();
    entries.any(|entry| entry.file_name().to_string_lossy().contains(".metadata.json"))
}
