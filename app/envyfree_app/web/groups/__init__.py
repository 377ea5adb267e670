"""The routes of groups, which start from a task. The modules beside this folder serve the first schema's projects."""
