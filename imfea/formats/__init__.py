"""Readers and writers of instances and schedules, and the library of named instances."""
