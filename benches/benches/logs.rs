//! Criterion benchmarks of reading logs, in bytes of file a second.

use std::hint::black_box;

use benches::workloads::logs::{Log, Size, Style};
use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use event_log::{Error, Input, Options, Reader, Record};

const SIZE: Size = Size { events: 40_000, keys: 4_000 };

fn count_records(name: &str, file: &[u8], options: &Options) -> Result<u64, Error> {
    let input = Input::new(name, file)?;
    let mut reader = Reader::new(input.format(options), options)?;
    reader.read(input, |record: Record<'_>| -> Result<(), Error> {
        black_box(&record);
        Ok(())
    })?;
    Ok(reader.finish()?.records)
}

fn logs(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("logs");
    let mut bench = |id: &str, log: &Log, file: &[u8], options: Options| {
        group.throughput(Throughput::Bytes(file.len() as u64));
        group.bench_function(id, |bencher| {
            let count = || count_records(&log.name, file, &options).expect("the log is clean");
            bencher.iter(|| assert_eq!(count(), SIZE.events as u64));
        });
    };
    let [access, csv, jsonl, lines]: [Log; 4] =
        [Style::Access, Style::Csv, Style::Jsonl, Style::Lines]
            .map(|style| Log::generate(style, SIZE));
    for (id, log) in [("access", &access), ("csv", &csv), ("jsonl", &jsonl), ("regexes", &lines)] {
        bench(id, log, &log.bytes, log.options());
    }
    bench("lines", &lines, &lines.bytes, Options::default());
    let utf16: Vec<u8> = csv.bytes.iter().flat_map(|&ascii| [ascii, 0]).collect();
    bench("csv-utf16", &csv, &utf16, csv.options());
}

criterion_group! {
    name = benches;
    config = benches::timing::brief(20, 300, 2000);
    targets = logs
}
criterion_main!(benches);
