"""Landscapes as a problem for the engine. Nothing here is compiled until one is solved."""
