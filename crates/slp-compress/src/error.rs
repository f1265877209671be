//! Why a string could not be compressed.

use std::str::FromStr;

use crate::Method;

/// Why a string could not be compressed, or a method's name was refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input is longer than the method's [limit](Method::max_len).
    #[error("the input is longer than the {limit} symbols that the {method} method can take")]
    TooLong {
        /// The method.
        method: Method,
        /// The most symbols that it takes.
        limit: u64,
    },
    /// No method has this name.
    #[error("there is no method {name:?}: the methods are {}", Method::names())]
    UnknownMethod {
        /// The name given.
        name: String,
    },
    /// The grammar would pass one of its own limits.
    #[error(transparent)]
    Grammar(#[from] slp::Error),
}

impl FromStr for Method {
    type Err = Error;

    fn from_str(name: &str) -> Result<Method, Error> {
        let mut methods = Method::ALL.iter().copied();
        methods
            .find(|method| method.name().eq_ignore_ascii_case(name))
            .ok_or_else(|| Error::UnknownMethod { name: name.to_owned() })
    }
}
