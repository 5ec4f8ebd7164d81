"""Tests of scalp fields: the topographic consistency test and TANOVA."""
