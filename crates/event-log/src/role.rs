//! What a field is used as.

/// One `T` for each of a record's event, key and time, in the order of [`Role::ALL`].
pub(crate) type ByRole<T> = [Option<T>; 3];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Event,
    Key,
    Time,
}

impl Role {
    pub(crate) const ALL: [Role; 3] = [Role::Event, Role::Key, Role::Time];

    pub(crate) fn option(self) -> &'static str {
        match self {
            Role::Event => "--event",
            Role::Key => "--by",
            Role::Time => "--time",
        }
    }

    /// Why a record that lacks it is skipped.
    pub(crate) fn lack(self) -> &'static str {
        match self {
            Role::Event => "it has no event",
            Role::Key => "it has no key",
            Role::Time => "it has no time",
        }
    }
}

/// The roles that have a field, each with that field.
pub(crate) fn given<T>(fields: &ByRole<T>) -> impl Iterator<Item = (Role, &T)> {
    Role::ALL.into_iter().zip(fields).filter_map(|(role, field)| Some((role, field.as_ref()?)))
}
