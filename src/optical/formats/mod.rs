//! Readers of optical containers.
