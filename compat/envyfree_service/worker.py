from envyfree_service.workers.worker import Worker, main

__all__ = ["Worker", "main"]

if __name__ == "__main__":
    main()
