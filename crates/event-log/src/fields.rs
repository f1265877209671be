//! How every format's fields are named and picked.
//!
//! An option is one field's name or, failing that, several with commas between them. A format
//! says which number a name has, and gives the value of a number. The rest is done here.

use std::borrow::Cow;

use crate::error::Quoted;
use crate::lines::Line;
use crate::role::{ByRole, Role, given};
use crate::sink::{Sink, Stop};
use crate::{Error, Format, Place};

/// The most fields in one option.
const MAX_PARTS: usize = 20;

/// A field's value. It is owned only if it had escapes.
pub(crate) type Value<'a> = Option<Cow<'a, str>>;

/// The names between the commas of `option`, if it has any commas.
pub(crate) fn parts(option: &str) -> impl Iterator<Item = &str> + Clone {
    option.split(',').map(str::trim).filter(move |_| option.contains(','))
}

/// Every name that `option` may stand for: itself, and its parts.
pub(crate) fn candidates(option: &str) -> impl Iterator<Item = &str> + Clone {
    std::iter::once(option.trim()).chain(parts(option))
}

/// The place of `name` among `known`: an exact match, or else one in another ASCII case.
pub(crate) fn position(known: &[impl AsRef<str>], name: &str) -> Option<usize> {
    let find = |is_same: fn(&str, &str) -> bool| {
        known.iter().position(|other| is_same(other.as_ref(), name.trim()))
    };
    find(str::eq).or_else(|| find(str::eq_ignore_ascii_case))
}

/// The numbers of the fields that make up one role.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Pick {
    /// The field that has the whole option for its name. If a record has it, it wins.
    whole: Option<usize>,
    parts: Vec<usize>,
}

impl Pick {
    /// The text that `picks` give `role`. It is in `room` unless it is one field as that stands.
    #[inline(always)]
    fn text<'a, 'v: 'a>(
        picks: &ByRole<Pick>,
        role: Role,
        value: &impl Fn(usize) -> Value<'v>,
        room: &'a mut String,
    ) -> Option<&'a str> {
        let Pick { whole, parts } = picks[role as usize].as_ref()?;
        match whole.and_then(value) {
            Some(Cow::Borrowed(text)) => Some(text),
            Some(Cow::Owned(text)) => {
                *room = text;
                Some(room)
            }
            None => join(role, parts.iter().map(|&part| value(part)), room),
        }
    }
}

/// An option's name that is no field.
pub(crate) struct Unknown<'a> {
    pub(crate) option: &'static str,
    pub(crate) name: &'a str,
}

impl Unknown<'_> {
    /// The error for a file whose fields are `known`.
    pub(crate) fn in_file(self, place: Place, format: Format, known: Vec<String>) -> Error {
        Error::NoSuchField { place, format, option: self.option, name: self.name.to_owned(), known }
    }

    /// The error for a format that always has the `known` fields. `owner` is what has them.
    pub(crate) fn in_format(self, owner: &str, known: &[impl AsRef<str>], advice: &str) -> Error {
        let known: Vec<&str> = known.iter().map(AsRef::as_ref).collect();
        let (name, known) = (Quoted(self.name), known.join(", "));
        let problem: String =
            format!("{owner} has no field {name}; its fields are {known}{advice}");
        Error::BadOption { option: self.option, problem }
    }
}

/// Which fields make a record's event, key and time.
#[derive(Clone, Debug, Default)]
pub(crate) struct Picks {
    picks: ByRole<Pick>,
    /// The number of each field that was added, if the file has it.
    pub(crate) extras: Vec<Option<usize>>,
    /// Room for values that are joined.
    rooms: [String; 3],
}

impl Picks {
    /// For a format whose fields are known. `number` finds one by its name.
    pub(crate) fn bind<'a>(
        options: &'a ByRole<String>,
        mut number: impl FnMut(&str) -> Option<usize>,
    ) -> Result<Picks, Unknown<'a>> {
        let mut picks = Picks::default();
        for (role, option) in given(options) {
            let whole: Option<usize> = number(option);
            if whole.is_none() && !option.contains(',') {
                return Err(Unknown { option: role.option(), name: option });
            }
            let parts = parts(option).filter(|_| whole.is_none());
            let parts =
                parts.map(|name| number(name).ok_or(Unknown { option: role.option(), name }));
            picks.picks[role as usize] =
                Some(Pick { whole, parts: parts.collect::<Result<_, _>>()? });
        }
        Ok(picks)
    }

    /// Makes the field with this `number` the event, unless another is.
    pub(crate) fn or_event(mut self, number: usize) -> Picks {
        self.picks[Role::Event as usize]
            .get_or_insert(Pick { whole: Some(number), parts: Vec::new() });
        self
    }

    /// Whether the field with this `number` is part of `role`.
    pub(crate) fn uses(&self, role: Role, number: usize) -> bool {
        let pick: Option<&Pick> = self.picks[role as usize].as_ref();
        pick.is_some_and(|pick| pick.whole == Some(number) || pick.parts.contains(&number))
    }

    /// Hands `sink` the record whose fields `value` gives. `why` adds to the message about a missing one.
    #[inline]
    pub(crate) fn record<'v>(
        &mut self,
        sink: &mut Sink<'_>,
        line: Line<'_>,
        value: impl Fn(usize) -> Value<'v>,
        why: impl FnOnce(Role) -> String,
    ) -> Result<(), Stop> {
        self.set_extras(sink, &value);
        sink.record(line, self.texts(value), why)
    }

    /// Gives `sink` the added fields of its next record.
    #[inline(always)]
    pub(crate) fn set_extras<'v>(&self, sink: &mut Sink<'_>, value: &impl Fn(usize) -> Value<'v>) {
        if !self.extras.is_empty() {
            sink.values.set(self.extras.iter().map(|number| number.and_then(value)));
        }
    }

    /// The event, the key and the time of the record whose fields `value` gives.
    #[inline(always)]
    pub(crate) fn texts<'a, 'v: 'a>(
        &'a mut self,
        value: impl Fn(usize) -> Value<'v>,
    ) -> ByRole<&'a str> {
        let [event, key, time] = &mut self.rooms;
        [
            Pick::text(&self.picks, Role::Event, &value, event),
            Pick::text(&self.picks, Role::Key, &value, key),
            Pick::text(&self.picks, Role::Time, &value, time),
        ]
    }
}

/// Whether both pick the same fields.
impl PartialEq for Picks {
    fn eq(&self, other: &Picks) -> bool {
        (&self.picks, &self.extras) == (&other.picks, &other.extras)
    }
}

/// All of `values` as one, if none is missing or empty.
///
/// A time's are joined by spaces. Others make a row of CSV, so that two tuples never look alike.
#[inline(never)]
fn join<'a, 'v>(
    role: Role,
    values: impl Iterator<Item = Value<'v>>,
    room: &'a mut String,
) -> Option<&'a str> {
    room.clear();
    for value in values {
        let value: Cow<'v, str> = value.filter(|value| !value.is_empty())?;
        room.extend((!room.is_empty()).then_some(if role == Role::Time { ' ' } else { ',' }));
        if role != Role::Time && (value.contains(',') || value.starts_with('"')) {
            room.extend(["\"", &value.replace('"', "\"\""), "\""]);
        } else {
            room.push_str(&value);
        }
    }
    Some(room)
}

/// The fields that are wanted of a format in which each record names its own.
#[derive(Clone, Debug)]
pub(crate) struct Wanted {
    format: Format,
    options: ByRole<String>,
    /// The names to look for, of which there are fewer than 64. A field's number is its place here.
    pub(crate) names: Vec<String>,
    picks: Picks,
    /// A bit for each of `names` that some record had.
    were_found: u64,
    /// How many records have told their fields.
    surveyed: usize,
    first: Option<Place>,
}

impl Wanted {
    /// So many records are asked for the names of all their fields.
    const SURVEYED: usize = 100;

    pub(crate) fn new(format: Format, options: ByRole<String>) -> Result<Wanted, Error> {
        let (mut names, mut picks): (Vec<String>, Picks) = Default::default();
        for (role, option) in given(&options) {
            if parts(option).count() > MAX_PARTS {
                let problem: String = format!("it names more than the limit of {MAX_PARTS} fields");
                return Err(Error::BadOption { option: role.option(), problem });
            }
            let whole: usize = names.len();
            names.extend(candidates(option).map(str::to_owned));
            picks.picks[role as usize] =
                Some(Pick { whole: Some(whole), parts: (whole + 1..names.len()).collect() });
        }
        Ok(Wanted { format, options, names, picks, were_found: 0, surveyed: 0, first: None })
    }

    /// Looks for one more field, which no record needs to have.
    pub(crate) fn add(&mut self, option: &'static str, name: &str) -> Result<(), Error> {
        if self.names.len() + 1 >= u64::BITS as usize {
            let problem: String = "the options name more than the limit of 63 fields".to_owned();
            return Err(Error::BadOption { option, problem });
        }
        self.picks.extras.push(Some(self.names.len()));
        self.names.push(name.to_owned());
        Ok(())
    }

    /// Whether this copy of `earlier` has learnt nothing new about the fields.
    pub(crate) fn has_same_state(&self, earlier: &Wanted) -> bool {
        (self.were_found, self.surveyed) == (earlier.were_found, earlier.surveyed)
    }

    /// Whether [`record`](Self::record) will ask for the names of all the fields.
    pub(crate) fn is_surveying(&self) -> bool {
        self.surveyed < Wanted::SURVEYED
    }

    /// Stores the value of the field `key` among `values`, wherever it is wanted.
    ///
    /// Of equal keys the last counts. One in another case is taken only where there is no exact one.
    #[inline]
    pub(crate) fn offer<T>(
        &self,
        key: &str,
        values: &mut [Option<T>],
        value: impl Fn() -> Option<T>,
    ) {
        for (slot, name) in values.iter_mut().zip(&self.names) {
            if name.eq_ignore_ascii_case(key) && (slot.is_none() || name == key) {
                *slot = value();
            }
        }
    }

    /// Whether the fields for which `has` holds make a whole record.
    pub(crate) fn is_met(&self, has: impl Fn(usize) -> bool) -> bool {
        self.options[Role::Event as usize].is_some() && self.lacking(has).is_none()
    }

    /// Hands `sink` a record. `values` has one for each of the names, and `all_names` lists its fields.
    #[inline]
    pub(crate) fn record<'v, T>(
        &mut self,
        sink: &mut Sink<'_>,
        line: Line<'_>,
        values: &'v [Option<T>],
        text_of: impl Fn(&'v T) -> Value<'v>,
        all_names: impl FnOnce() -> Vec<String>,
    ) -> Result<(), Stop> {
        if self.is_surveying() {
            self.survey(sink, line, all_names())?;
        }
        self.were_found |=
            values.iter().rfold(0, |bits, value| bits << 1 | u64::from(value.is_some()));
        sink.stats.extras.met |= self.were_found >> (self.names.len() - self.picks.extras.len());
        let why = |role: Role| {
            let option: &str = self.options[role as usize].as_deref().unwrap_or_default();
            let which: &str = if option.contains(',') { "one of the fields" } else { "the field" };
            format!(", since {which} {} is missing, null or empty", Quoted(option.trim()))
        };
        self.picks.record(sink, line, |number| text_of(values[number].as_ref()?), why)
    }

    #[cold]
    fn survey(
        &mut self,
        sink: &mut Sink<'_>,
        line: Line<'_>,
        names: Vec<String>,
    ) -> Result<(), Error> {
        let place: Place = sink.place(line.number);
        if self.options[Role::Event as usize].is_none() {
            return Err(Error::NoEventField { place, format: self.format, known: names });
        }
        sink.stats.declare(&names);
        self.first.get_or_insert(place);
        self.surveyed += 1;
        Ok(())
    }

    /// The error for a field that no record had. The first ones had the `known` fields.
    pub(crate) fn absent_field(&self, known: Vec<String>) -> Option<Error> {
        let unknown: Unknown<'_> = self.lacking(|number| self.were_found >> number & 1 == 1)?;
        Some(unknown.in_file(self.first.clone()?, self.format, known))
    }

    /// The first name that is needed, and for which `has` does not hold.
    fn lacking(&self, has: impl Fn(usize) -> bool) -> Option<Unknown<'_>> {
        given(&self.picks.picks).find_map(|(role, Pick { whole, parts })| {
            let whole: usize = whole.filter(|&whole| !has(whole))?;
            let number: usize =
                if parts.is_empty() { whole } else { *parts.iter().find(|&&part| !has(part))? };
            Some(Unknown { option: role.option(), name: &self.names[number] })
        })
    }
}
