from envyfree_service.runs.responses import StreamMessage, divide_response, event_record, fill_certificate

__all__ = ["StreamMessage", "divide_response", "event_record", "fill_certificate"]
