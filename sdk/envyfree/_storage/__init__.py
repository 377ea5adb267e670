"""Bytes on disk to text and JSON, and back."""
