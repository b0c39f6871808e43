"""Lessons, scenes, the glossary, and runs in words. Nothing here needs Streamlit."""
