//! A compact encoding of straight-line programs, and other tools' grammar files.
