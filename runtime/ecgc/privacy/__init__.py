"""This package de-identifies records, and searches written files for identifiers that were missed."""
