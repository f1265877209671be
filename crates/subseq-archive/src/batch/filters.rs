//! What a query asks of the fields of records, and the tests of that for one record or one part.

use event_log::Format;
use foldhash::HashMap;
use subseq_store::{FieldColumn, Part, Store};

use super::class::{Class, Classify, NO_CLASS, Role};
use super::condition::Condition;
use crate::{Error, Warning};

/// The most conditions on steps. A word has a bit for each.
const MAX_ON_STEPS: usize = u64::BITS as usize;
/// The verdict on each value whose code is below this is kept.
const MAX_REMEMBERED: u64 = 1 << 20;

/// A field that is read besides the event, the key and the time.
#[derive(Clone, Debug)]
pub(crate) struct Field {
    pub(crate) name: String,
    /// The first option that names it.
    pub(crate) option: &'static str,
}

impl Field {
    /// The number of each of `fields` among the columns of `store`, or else the first that it has not kept.
    pub(crate) fn find_all<'a>(
        fields: &'a [Field],
        store: &Store,
    ) -> Result<Result<Vec<usize>, &'a Field>, Error> {
        let kept: &[String] = store.kept_fields()?;
        // Where a log names its own fields, `id` and `ID` may be two, so only the exact name will do.
        let has_fixed_fields: bool =
            matches!(store.manifest().format, Format::Access | Format::Syslog);
        let usual = |name: &str| match has_fixed_fields {
            true => name.to_ascii_lowercase().replace("referer", "referrer"),
            false => name.to_owned(),
        };
        let find = |field: &'a Field| {
            kept.iter().position(|name| usual(name) == usual(&field.name)).ok_or(field)
        };
        // An empty log has no records to lack any.
        Ok(if store.string_len()? == 0 {
            Ok(Vec::new())
        } else {
            fields.iter().map(find).collect()
        })
    }

    /// The error for `store`, which has neither this field nor a source.
    pub(crate) fn not_kept(&self, store: &Store) -> Error {
        let (file, name, kept) =
            (store.name(), &self.name, store.kept_fields().unwrap_or_default());
        let others: String =
            if kept.is_empty() { String::new() } else { format!(", only {kept:?},") };
        let problem: String = format!(
            "{file} has not kept the field {name:?}{others} and has no source to read it from; name it in --keep when the log is packed"
        );
        Error::condition(self.option, problem)
    }
}

#[derive(Debug, Default)]
pub(crate) struct Filters {
    pub(crate) fields: Vec<Field>,
    /// Each condition after the number of its field: first those on records, and then those on steps.
    conditions: Vec<(usize, Condition)>,
    on_records: usize,
    /// The step of each of the others, from 0.
    steps: Vec<u32>,
}

impl Filters {
    /// The field of a `breakdown` has the number 0. Steps count from 1.
    pub(crate) fn new(
        on_records: &[String],
        on_steps: &[(usize, String)],
        breakdown: Option<&str>,
    ) -> Result<Filters, Error> {
        if on_steps.len() > MAX_ON_STEPS {
            return Err(Error::condition(
                "--step-where",
                format!("the limit is {MAX_ON_STEPS} such conditions"),
            ));
        }
        let steps: Vec<u32> =
            on_steps.iter().map(|(step, _)| (*step as u32).wrapping_sub(1)).collect();
        let mut filters = Filters { on_records: on_records.len(), steps, ..Filters::default() };
        breakdown.map(|name| filters.number("--breakdown", name.trim()));
        let on_steps = on_steps.iter().map(|(_, text)| ("--step-where", text));
        for (option, text) in on_records.iter().map(|text| ("--where", text)).chain(on_steps) {
            let (name, condition) = Condition::parse(option, text)?;
            let field: usize = filters.number(option, name);
            filters.conditions.push((field, condition));
        }
        Ok(filters)
    }

    fn number(&mut self, option: &'static str, name: &str) -> usize {
        self.fields.iter().position(|field| field.name == name).unwrap_or_else(|| {
            self.fields.push(Field { name: name.to_owned(), option });
            self.fields.len() - 1
        })
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.conditions.is_empty()
    }

    /// Whether some records may be no events.
    pub(crate) fn drops_records(&self) -> bool {
        self.on_records > 0
    }

    /// Shows a record, whose fields `value` gives, to the conditions that are in doubt.
    #[inline]
    pub(super) fn see<'a>(&self, value: impl Fn(usize) -> &'a str) {
        let waiting = self.conditions.iter().filter(|(_, condition)| condition.is_in_doubt());
        waiting.for_each(|(field, condition)| condition.see(value(*field)));
    }

    /// The same for the records of `store`, in which the fields have these `columns`. One value is nearly always enough.
    pub(crate) fn see_store(&self, store: &Store, columns: &[usize]) -> Result<(), Error> {
        for (field, condition) in &self.conditions {
            for part in store.parts()?.iter().take_while(|_| condition.is_in_doubt()) {
                let mut column: FieldColumn<'_> = store.field(part, columns[*field])?;
                let (stored, len) =
                    (column.stored_values(), part.positions.end - part.positions.start);
                for index in (0..stored.unwrap_or(len)).take_while(|_| condition.is_in_doubt()) {
                    let code: u64 =
                        if stored.is_some() { index + 1 } else { column.code(index as u32)? };
                    condition.see(column.value(code)?);
                }
            }
        }
        Ok(())
    }

    pub(crate) fn warnings(&self) -> impl Iterator<Item = Warning> {
        self.conditions.iter().filter_map(|(_, condition)| condition.warning())
    }
}

/// Says whether a record meets a condition.
pub(crate) trait Verdicts {
    /// For the `condition` with this `number`, which is on this `field`.
    fn holds(&mut self, number: usize, field: usize, condition: &Condition) -> Result<bool, Error>;
}

impl Verdicts for &event_log::Record<'_> {
    #[inline]
    fn holds(&mut self, _: usize, field: usize, condition: &Condition) -> Result<bool, Error> {
        Ok(condition.holds(self.field(field).unwrap_or_default()))
    }
}

/// The columns of one part of an archive, at one offset. Each distinct value is tested once.
pub(crate) struct PartFields<'a> {
    /// By field.
    pub(crate) columns: Vec<FieldColumn<'a>>,
    offset: u32,
    /// By condition and code.
    verdicts: Vec<Vec<Option<bool>>>,
}

impl<'a> PartFields<'a> {
    /// Opens the `columns` with these numbers.
    pub(crate) fn open(
        store: &'a Store,
        part: &'a Part,
        columns: &[usize],
    ) -> Result<PartFields<'a>, Error> {
        let columns = columns.iter().map(|&number| store.field(part, number));
        Ok(PartFields {
            columns: columns.collect::<Result<_, _>>()?,
            offset: 0,
            verdicts: Vec::new(),
        })
    }

    #[inline]
    pub(crate) fn at(&mut self, offset: u32) -> &mut PartFields<'a> {
        self.offset = offset;
        self
    }
}

impl Verdicts for PartFields<'_> {
    #[inline(always)]
    fn holds(&mut self, number: usize, field: usize, condition: &Condition) -> Result<bool, Error> {
        let code: u64 = self.columns[field].code(self.offset)?;
        let compared =
            self.columns[field].number(code).and_then(|value| condition.holds_for_number(value));
        let known: Option<bool> =
            compared.or_else(|| *self.verdicts.get(number)?.get(code as usize)?);
        known.map_or_else(|| self.test(number, field, condition, code), Ok)
    }
}

impl PartFields<'_> {
    /// Decodes the value with this `code` and tests it, as [`Verdicts::holds`] does when it does not know.
    #[cold]
    fn test(
        &mut self,
        number: usize,
        field: usize,
        condition: &Condition,
        code: u64,
    ) -> Result<bool, Error> {
        let verdict: bool = condition.holds(self.columns[field].value(code)?);
        if code < MAX_REMEMBERED {
            self.verdicts.resize(self.verdicts.len().max(number + 1), Vec::new());
            let known: &mut Vec<Option<bool>> = &mut self.verdicts[number];
            known.resize(known.len().max(code as usize + 1), None);
            known[code as usize] = Some(verdict);
        }
        Ok(verdict)
    }
}

/// Applies filters to the records of one batch or part. It keeps what it has asked of the classes, which all threads share.
pub(crate) struct RecordFilter<'a> {
    filters: &'a Filters,
    classify: &'a dyn Classify,
    /// By class: its role, and a bit for each condition on one of its steps.
    classes: Vec<Option<(Role, u64)>>,
    /// What a class becomes where those conditions fail that have a bit.
    narrowed: HashMap<(Class, u64), Class>,
}

impl<'a> RecordFilter<'a> {
    pub(crate) fn new(filters: &'a Filters, classify: &'a dyn Classify) -> RecordFilter<'a> {
        RecordFilter { filters, classify, classes: Vec::new(), narrowed: HashMap::default() }
    }

    /// Whether `record` meets the conditions on all records.
    #[inline(always)]
    pub(crate) fn is_event(&self, record: &mut impl Verdicts) -> Result<bool, Error> {
        for (number, (field, condition)) in
            self.filters.conditions[..self.filters.on_records].iter().enumerate()
        {
            if !record.holds(number, *field, condition)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Leaves in `events`, which have an `offset` in the part of these `fields`, those that meet those conditions.
    pub(crate) fn retain<T: Copy>(
        &self,
        events: &mut Vec<T>,
        offset: impl Fn(&T) -> u32,
        fields: &mut PartFields<'_>,
    ) -> Result<(), Error> {
        if !self.filters.drops_records() {
            return Ok(());
        }
        let mut kept: usize = 0;
        for index in 0..events.len() {
            events[kept] = events[index];
            kept += usize::from(self.is_event(fields.at(offset(&events[index])))?);
        }
        events.truncate(kept);
        Ok(())
    }

    /// The `class` of the name of `record`, without the steps whose conditions it fails.
    #[inline(always)]
    pub(crate) fn class(
        &mut self,
        class: Class,
        record: &mut impl Verdicts,
    ) -> Result<Class, Error> {
        let (Filters { conditions, on_records, steps, .. }, classify) =
            (self.filters, self.classify);
        let (mut untested, mut failed): (u64, u64) = (self.known(class).1, 0);
        while untested != 0 {
            let (place, bit) =
                (untested.trailing_zeros() as usize, untested & untested.wrapping_neg());
            let (field, condition) = &conditions[on_records + place];
            failed |= if record.holds(on_records + place, *field, condition)? { 0 } else { bit };
            untested ^= bit;
        }
        if failed == 0 {
            return Ok(class);
        }
        let is_failed = |step: u32| {
            (0..).zip(steps).any(|(place, &own)| own == step && failed >> place & 1 == 1)
        };
        Ok(*self.narrowed.entry((class, failed)).or_insert_with(|| {
            classify.class_of(&Vec::from_iter(
                classify.terms(class).iter().copied().filter(|&term| !is_failed(term)),
            ))
        }))
    }

    /// Whether the events of `class` may be first steps.
    #[inline]
    pub(super) fn is_first(&mut self, class: Class) -> bool {
        class != NO_CLASS && self.known(class).0 & 1 == 1
    }

    #[inline(always)]
    fn known(&mut self, class: Class) -> (Role, u64) {
        self.classes.get(class as usize).copied().flatten().unwrap_or_else(|| self.learn(class))
    }

    #[cold]
    fn learn(&mut self, class: Class) -> (Role, u64) {
        self.classes.resize(self.classes.len().max(class as usize + 1), None);
        *self.classes[class as usize].get_or_insert_with(|| {
            let terms = self.classify.terms(class);
            let bits = self
                .filters
                .steps
                .iter()
                .rfold(0, |bits, step| bits << 1 | u64::from(terms.contains(step)));
            (self.classify.role(class), bits)
        })
    }
}
