//! The conformance suite that every layout's navigation passes.
