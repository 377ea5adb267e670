"""The offline verifier. It shares no arithmetic with the protocol."""
