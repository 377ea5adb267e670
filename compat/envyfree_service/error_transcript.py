from envyfree_service.runs.error_transcript import MOST_TRANSCRIPT_BYTES, attach_transcript, fitting

__all__ = ["MOST_TRANSCRIPT_BYTES", "attach_transcript", "fitting"]
