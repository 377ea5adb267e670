from envyfree_protocol.asking.ledger import Ledger, Worth

__all__ = ["Ledger", "Worth"]
