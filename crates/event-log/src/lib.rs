//! Reads log files as records of event, key, time and line.
