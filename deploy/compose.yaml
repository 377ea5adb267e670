services:
  envyfree:
    build:
      context: ..
      dockerfile: deploy/Dockerfile
    image: envyfree:0.1.0
    # On loopback only. Set a token and TLS before you publish these more widely.
    ports:
      - "127.0.0.1:50051:50051"
      - "127.0.0.1:9464:9464"
    environment:
      ENVYFREE_WORKERS: "2"
      ENVYFREE_MAX_WORKER_MEMORY_MB: "1024"
      ENVYFREE_MAX_HELD_BYTES: "268435456"
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    mem_limit: 4608m
    stop_grace_period: 40s
    restart: unless-stopped
