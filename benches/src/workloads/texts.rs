//! The four texts: three repetitive ones, and a log that compresses poorly.

use std::fs::File;
use std::io::{Read, Write};
use std::path::Path;

use anyhow::{Context, Result};
use event_log::Input;

use crate::random::Random;
use crate::settings::Settings;

const PROSE_PATTERNS: [&str; 4] = ["the", "QXZ", "grammar", "Compressed Subsequence Match"];
const GENOME_PATTERNS: [&str; 4] = ["ACGT", "NRY", "GATTACA", ">>>"];

/// Which text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Every version of a document, one after another.
    SmallHistory,
    /// The same for a larger document.
    LargeHistory,
    /// Genomes of one species, one to a line.
    Genomes,
    /// A server's log, full of numbers that never repeat.
    Log,
}

impl Kind {
    /// The texts that compress well.
    pub const REPETITIVE: [Kind; 3] = [Kind::SmallHistory, Kind::LargeHistory, Kind::Genomes];

    /// The name of the real file, which is compressed with zstd.
    pub fn file_name(self) -> &'static str {
        match self {
            Kind::SmallHistory => "awesome-versions.txt.zst",
            Kind::LargeHistory => "awesome-python-versions.txt.zst",
            Kind::Genomes => "sars-cov-2.fasta.zst",
            Kind::Log => "hdfs.log.zst",
        }
    }

    /// The patterns that are searched for in this text, a byte to a step.
    pub fn patterns(self) -> [&'static str; 4] {
        if self == Kind::Genomes { GENOME_PATTERNS } else { PROSE_PATTERNS }
    }
}

/// A text in memory.
#[derive(Clone, Debug)]
pub struct Text {
    /// Which text it is.
    pub kind: Kind,
    /// Its name in reports; that of a generated text says so.
    pub name: String,
    /// Its content.
    pub bytes: Vec<u8>,
}

impl Text {
    /// The real text if the data directory has it, or else a generated one.
    ///
    /// # Errors
    /// If the real file cannot be read.
    pub fn load(settings: &Settings, kind: Kind) -> Result<Text> {
        Text::load_share(settings, kind, if settings.is_brief() { 3 } else { 1 })
    }

    /// The same, where a generated one has the real one's length over `divisor`.
    ///
    /// # Errors
    /// If the real file cannot be read.
    pub fn load_share(settings: &Settings, kind: Kind, divisor: usize) -> Result<Text> {
        let Some(path) = settings.real_file(kind.file_name()) else {
            let megabytes: usize = match kind {
                Kind::SmallHistory => 36,
                Kind::LargeHistory | Kind::Genomes => 100,
                Kind::Log => 30,
            };
            return Ok(Text::generate(
                kind,
                (megabytes / divisor) << if settings.quick { 14 } else { 20 },
            ));
        };
        let name: &str = kind.file_name().split('.').next().unwrap_or_default();
        Ok(Text { kind, name: name.to_owned(), ..Text::read(&path)? })
    }

    /// The content of a plain, gzip or zstd file. Nothing is known of its kind, so it is `Log`.
    ///
    /// # Errors
    /// If the file cannot be read.
    pub fn read(path: &Path) -> Result<Text> {
        let (name, mut bytes): (String, Vec<u8>) = (path.display().to_string(), Vec::new());
        let file = File::open(path).with_context(|| format!("cannot open {name}"))?;
        Input::new(&name, file)?
            .read_to_end(&mut bytes)
            .with_context(|| format!("cannot read {name}"))?;
        Ok(Text { kind: Kind::Log, name, bytes })
    }

    /// A seeded text of `len` bytes that resembles the real one.
    pub fn generate(kind: Kind, len: usize) -> Text {
        let mut random = Random::new(kind as u64);
        let (name, mut bytes) = match kind {
            Kind::SmallHistory => ("generated small history", history(&mut random, len, 500)),
            Kind::LargeHistory => ("generated large history", history(&mut random, len, 900)),
            Kind::Genomes => ("generated genomes", genomes(&mut random, len)),
            Kind::Log => ("generated log", log(&mut random, len)),
        };
        bytes.truncate(len);
        Text { kind, name: name.to_owned(), bytes }
    }

    /// The text as `zstd -LEVEL --long=27` compresses it.
    ///
    /// # Errors
    /// If zstd fails.
    pub fn zstd(&self, level: i32) -> Result<Vec<u8>> {
        let mut encoder = zstd::Encoder::new(Vec::new(), level)?;
        encoder.long_distance_matching(true)?;
        encoder.window_log(27)?;
        encoder.set_pledged_src_size(Some(self.bytes.len() as u64))?;
        encoder.write_all(&self.bytes)?;
        Ok(encoder.finish()?)
    }
}

/// Versions of a list of about `lines` lines, each a few edits from the one before.
fn history(random: &mut Random, len: usize, lines: usize) -> Vec<u8> {
    const LETTERS: &[u8] = b"eeeeeeeeeeeetttttttttaaaaaaaaooooooooiiiiiiinnnnnnnssssssrrrrrr\
                             hhhhhllllddddcccuuummmffppggwwyybbvkxjqz";
    let word = |random: &mut Random| -> Vec<u8> {
        let mut word: Vec<u8> = (0..2 + random.below(8)).map(|_| *random.pick(LETTERS)).collect();
        if random.below(6) == 0 {
            word[0] = b'A' + random.below(26) as u8;
        }
        word
    };
    let words: Vec<Vec<u8>> = (0..4000).map(|_| word(random)).collect();
    let line = |random: &mut Random| -> Vec<u8> {
        let mut line: Vec<u8> = b"-".to_vec();
        for _ in 0..4 + random.below(14) {
            let commonest: usize = 1 + random.below(words.len());
            line.push(b' ');
            line.extend(random.pick(&words[..commonest]));
        }
        line.push(b'\n');
        line
    };
    let mut document: Vec<Vec<u8>> = (0..lines).map(|_| line(random)).collect();
    let mut text: Vec<u8> = Vec::with_capacity(len);
    while text.len() < len {
        document.iter().for_each(|line| text.extend_from_slice(line));
        for _ in 0..1 + random.below(2) {
            document.remove(random.below(lines));
            document.insert(random.below(lines), line(random));
        }
    }
    text
}

/// Genomes that each descend from an earlier one, with gaps and rare unsure bases.
fn genomes(random: &mut Random, len: usize) -> Vec<u8> {
    const BASES: usize = 30_000;
    let mut family: Vec<Vec<u8>> = vec![(0..BASES).map(|_| *random.pick(b"ACGT")).collect()];
    let mut text: Vec<u8> = Vec::with_capacity(len);
    while text.len() < len {
        let mut genome: Vec<u8> = random.pick(&family).clone();
        for _ in 0..random.below(5) {
            genome[random.below(BASES)] = *random.pick(b"ACGT");
        }
        family.push(genome.clone());
        let gap: usize = random.below(BASES - 300);
        genome[gap..gap + random.below(300)].fill(b'N');
        if random.below(200) == 0 {
            genome[random.below(BASES)] = *random.pick(b"RY");
        }
        text.extend(format!(">sample-{}\n", family.len()).bytes());
        text.extend(genome);
        text.push(b'\n');
    }
    text
}

/// Lines from a few templates, with times, addresses and block numbers.
fn log(random: &mut Random, len: usize) -> Vec<u8> {
    const MESSAGES: [&str; 5] = [
        "storage.Receiver: Started to copy",
        "storage.Responder: Finished the transfer of",
        "catalog.Manager: Added to the block map, as requested:",
        "storage.Scanner: Checksum matches for",
        "storage.Cleaner: Removing",
    ];
    let mut blocks: Vec<u64> = (0..40).map(|_| random.word() >> 1).collect();
    let mut text: Vec<u8> = Vec::with_capacity(len);
    let mut time: usize = 200_000;
    while text.len() < len {
        time += usize::from(random.below(8) == 0);
        if random.below(20) == 0 {
            let slot: usize = random.below(blocks.len());
            blocks[slot] = random.word() >> 1;
        }
        let (thread, message) = (random.below(4000), random.pick(&MESSAGES));
        let (block, host, port) = (random.pick(&blocks), random.below(200), random.below(28_000));
        let line: String = format!(
            "{time} {thread} INFO {message} block_{block} from 192.0.2.{host}:{}\n",
            32_768 + port
        );
        text.extend(line.bytes());
    }
    text
}
